"""Doing the runs of some jobs that the store does not yet have."""

import math
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from uuid import uuid4

from jssp_exp.cli.progress import Progress
from jssp_exp.console import interruptible, notice
from jssp_exp.errors import JsspError
from jssp_exp.results.files import check_writable, write_atomically
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.results.parts import read_parts, results_folder, set_aside
from jssp_exp.results.writer import PartWriter
from jssp_exp.runner.plan import Job
from jssp_exp.runner.pool import Failure, run_in_pool
from jssp_exp.runner.provenance import provenance
from jssp_exp.runner.run import Run


class Score(NamedTuple):
    makespan: int | None
    deviation: float | None
    seconds: float


class Store:
    """A runs folder during a sweep."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.scores: dict[str, Score] = {}
        self.copies = InstanceCopies(self.folder)
        self.writer = PartWriter(self.folder)
        # All columns are read, so that damage anywhere in a file is found now.
        for part in read_parts(self.folder, on_damage=partial(set_aside, self.folder)):
            columns = (part[name].to_pylist() for name in ("run_id", *Score._fields))
            for run_id, *score in zip(*columns, strict=True):
                self.scores.setdefault(run_id, Score(*score))


Scored = list[tuple[Run, Score]]


class Sweep:
    """Some jobs' runs, set against what their stores hold."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs
        stores = {folder: Store(folder) for folder in dict.fromkeys(job.runs_dir for job in jobs)}
        self._stores = [stores[job.runs_dir] for job in jobs]
        self._runs = _runs_of(jobs, stores)
        # Jobs may overlap. Each run belongs to the first job that has it.
        self._planned: dict[tuple[Path, str], tuple[int, Run]] = {}
        for index, runs in enumerate(self._runs):
            for run in runs:
                self._planned.setdefault((jobs[index].runs_dir, run.id), (index, run))
        self.missing = [
            (index, run)
            for index, run in self._planned.values()
            if run.id not in self._stores[index].scores
        ]

    def unfinished_jobs(self) -> list[int]:
        return sorted({index for index, _ in self.missing})

    def finish(self) -> None:
        """Do the missing runs. If some fail, all others are done before the error."""
        jobs, missing = self._jobs, len(self.missing)
        cores = min(job.cores for job in jobs)
        workers = min(missing, max(1, cores // max(job.configuration.threads for job in jobs)))
        notice(
            f"Runs: {len(self._planned)} planned, {len(self._planned) - missing} already stored"
            + (f", {missing} to do. Workers: {workers}." if missing else ".")
        )
        tasks = [(self._stores[index], run) for index, run in self.missing]
        # Seed by seed, so that an unfinished sweep already makes a whole table; large runs
        # first, so that no core is left alone with one in the end.
        tasks.sort(key=lambda task: (task[1].seed, -task[1].instance.operations))
        if tasks and (failures := _work_off(tasks, workers)):
            _report(failures, jobs[0].runs_dir)

    def results(self) -> list[Scored]:
        return [
            [(run, store.scores[run.id]) for run in runs]
            for store, runs in zip(self._stores, self._runs, strict=True)
        ]


def run_jobs(jobs: Sequence[Job]) -> list[Scored]:
    """Each job's runs with their scores, stored before or made now."""
    sweep = Sweep(jobs)
    sweep.finish()
    return sweep.results()


def _runs_of(jobs: Sequence[Job], stores: dict[Path, Store]) -> list[list[Run]]:
    named = {}
    for folder, instance in dict.fromkeys((j.runs_dir, one) for j in jobs for one in j.instances):
        named[folder, instance] = stores[folder].copies.named_apart(instance)
        stores[folder].copies.save(named[folder, instance])
    return [
        [
            Run(job.configuration, named[job.runs_dir, instance], job.budget, seed)
            for instance in job.instances
            for seed in job.seeds
        ]
        for job in jobs
    ]


def _work_off(tasks: list[tuple[Store, Run]], workers: int) -> list[tuple[Run, Failure]]:
    runs = [run for _, run in tasks]
    stores = {store.folder: store for store, _ in tasks}.values()
    failures = []
    provenance()  # once, for all forked workers
    with interruptible(), ExitStack() as cleanup:
        for store in stores:
            check_writable(results_folder(store.folder))
            cleanup.callback(store.writer.flush)
        progress = cleanup.enter_context(closing(Progress(runs)))
        for arrivals in cleanup.enter_context(closing(run_in_pool(Run.row, runs, workers))):
            for index, result in arrivals:
                store, run = tasks[index]
                if isinstance(result, Failure):
                    failures.append((run, result))
                else:
                    store.writer.add(result)
                    store.scores[run.id] = Score(*(result[name] for name in Score._fields))
                progress.count(run)
            for store in stores:
                store.writer.flush_if_due()
            progress.show()
    return failures


def _report(failures: list[tuple[Run, Failure]], runs_dir: Path) -> None:
    for run, failure in failures:
        notice(f"Failed: {run}: {failure.summary}")
    log = runs_dir / "logs" / f"failures-{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:6]}.log"
    entries = (f"{run}: {failure.summary}\n{failure.traceback}" for run, failure in failures)
    write_atomically(log, "\n".join(entries).encode(errors="replace"))
    raise JsspError(
        f"{len(failures)} of the runs failed, with tracebacks in {log}. All others are stored, "
        "and the same command retries these"
    )


def mean_deviation(scored: Iterable[tuple[Run, Score]]) -> float:
    """In % above the best known, or above the lower bound where none is known."""
    deviations = []
    for run, score in scored:
        reference = run.instance.best_known or run.instance.lower_bound
        found = math.inf if score.makespan is None else score.makespan
        deviations.append(100 * (found - reference) / max(reference, 1))
    return fmean(deviations)
