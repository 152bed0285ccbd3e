"""Doing the runs of some jobs that the store does not yet have."""

import logging
import math
import time
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, closing, nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from statistics import fmean
from typing import Protocol, Self
from uuid import uuid4

from jssp_exp.configuration.configuration import Configuration
from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance
from jssp_exp.results.files import check_writable, write_atomically
from jssp_exp.results.parts import results_folder
from jssp_exp.results.store import Score, Store, keep_mark_text
from jssp_exp.runner.plan import Job
from jssp_exp.runner.pool import Failure, Interim, Pool
from jssp_exp.runner.provenance import provenance
from jssp_exp.runner.run import Run
from jssp_exp.runner.worker import News, Work

log = logging.getLogger(__name__)
Scored = list[tuple[Run, Score]]


class Display(Protocol):
    """Where a sweep tells how it is going."""

    def say(self, message: str) -> None: ...
    def begin_runs(self, runs: Sequence[Run]) -> None: ...
    def hear(self, run: Run, news: News) -> None: ...
    def count(self, run: Run) -> None: ...
    def show(self) -> None: ...
    def close(self) -> None: ...


class FailedRuns(JsspError):
    """All other runs are stored."""


class Session:
    """What sweeps that follow each other share: stores that are read once, and workers that keep
    their kernels loaded."""

    def __init__(self) -> None:
        self.pool = Pool(Work())
        self._stores: dict[Path, Store] = {}

    def store(self, folder: Path) -> Store:
        if folder not in self._stores:
            self._stores[folder] = Store(folder)
        return self._stores[folder]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.pool.close()


class Sweep:
    """Some jobs' runs, set against what their stores hold."""

    def __init__(self, jobs: Sequence[Job], session: Session | None = None) -> None:
        self._jobs = jobs
        self._session = session or Session()
        self._owns_session = session is None
        self._stores = {job.runs_dir: self._session.store(job.runs_dir) for job in jobs}
        self._runs = self._runs_of_jobs()
        # Jobs may overlap. Each run belongs to the first job that has it.
        self._planned: dict[tuple[Path, str], tuple[int, Run]] = {}
        for index, runs in enumerate(self._runs):
            for run in runs:
                self._planned.setdefault((jobs[index].runs_dir, run.id), (index, run))

    def _runs_of_jobs(self) -> list[list[Run]]:
        named = {}
        pairs = dict.fromkeys((job.runs_dir, one) for job in self._jobs for one in job.instances)
        for folder, instance in pairs:
            named[folder, instance] = self._stores[folder].copies.named_apart(instance)
            self._stores[folder].copies.save(named[folder, instance])
        runs = []
        for job in self._jobs:
            configuration = _entered(job.configuration, self._stores[job.runs_dir])
            runs.append(
                [
                    Run(configuration, named[job.runs_dir, one], job.budget, seed, job.environment)
                    for one in job.instances
                    for seed in job.seeds
                ]
            )
        return runs

    def retire_runs_to_redo(self, stored_before: datetime) -> None:
        for folder, store in self._stores.items():
            jobs = zip(self._jobs, self._runs, strict=True)
            ids = {
                run.id for job, runs in jobs if job.redo and job.runs_dir == folder for run in runs
            }
            if ids and (count := store.retire(ids, stored_before)):
                log.warning(f"redo: {count} of the stored runs went to {folder / 'replaced'}")

    @property
    def missing(self) -> list[tuple[int, Run]]:
        """Each with the place of its job."""
        return [
            planned
            for (folder, run_id), planned in self._planned.items()
            if run_id not in self._stores[folder].scores
        ]

    def finish(self, display: Display) -> None:
        """Do the missing runs. If some fail, all others are done before the error."""
        jobs = self._jobs
        tasks = [(self._stores[jobs[index].runs_dir], run) for index, run in self.missing]
        cores, threads = min(j.cores for j in jobs), max(j.configuration.threads for j in jobs)
        workers = min(len(tasks), max(1, cores // threads))
        display.say(
            f"Runs: {len(self._planned)} planned, {len(self._planned) - len(tasks)} already stored"
            + (f", {len(tasks)} to do. Workers: {workers}." if tasks else ".")
        )
        # Seed by seed, so that an unfinished sweep already makes a whole table; large runs
        # first, so that no core is left alone with one in the end.
        tasks.sort(key=lambda task: (task[1].seed, -task[1].instance.operations))
        with self._session if self._owns_session else nullcontext():
            failures = _work_off(tasks, self._session.pool, workers, display) if tasks else []
        self._warn_of_changed_files()
        if failures:
            raise _logged(failures, jobs[0].runs_dir)

    def _warn_of_changed_files(self) -> None:
        marks = {mark for job in self._jobs for mark in job.configuration.marks.values()}
        for path in sorted({path for mark in marks for path in mark.changed_files()}):
            log.warning(
                f"{path} changed during the sweep, so runs may have read different versions; if "
                "an element writes it, list that parameter in the element's `writes`"
            )

    def results(self) -> list[Scored | None]:
        """For each job; None if some of its runs are not stored."""
        results: list[Scored | None] = []
        for job, runs in zip(self._jobs, self._runs, strict=True):
            scores = self._stores[job.runs_dir].scores
            is_whole = all(run.id in scores for run in runs)
            results.append([(run, scores[run.id]) for run in runs] if is_whole else None)
        return results


def run_jobs(
    jobs: Sequence[Job],
    display: Display,
    began: datetime | None = None,
    session: Session | None = None,
) -> list[Scored]:
    """Each job's runs with their scores. `redo` spares the runs made since `began`."""
    sweep = Sweep(jobs, session)
    sweep.retire_runs_to_redo(began or datetime.now(UTC))
    sweep.finish(display)
    return [scored for scored in sweep.results() if scored]


def _entered(configuration: Configuration, store: Store) -> Configuration:
    """With its marks on record, and under a label that no other configuration has."""
    for mark in configuration.marks.values():
        keep_mark_text(store.folder, mark.meaning, mark.text)
    if store.claims_label(configuration.label, configuration.id):
        return configuration
    apart = replace(configuration, suffix=f"@{configuration.id[:6]}")
    log.warning(f"another configuration is labelled {configuration.label}; this is {apart.label}")
    return apart


def _work_off(
    tasks: list[tuple[Store, Run]], pool: Pool, workers: int, display: Display
) -> list[tuple[Run, Failure]]:
    runs = [run for _, run in tasks]
    stores = {store for store, _ in tasks}
    failures = []
    provenance()  # once, for all forked workers
    with ExitStack() as cleanup:
        for store in stores:
            check_writable(results_folder(store.folder))
            cleanup.callback(store.flush)
        cleanup.enter_context(closing(display)).begin_runs(runs)
        for arrivals in cleanup.enter_context(closing(pool.run(runs, workers))):
            for index, result in arrivals:
                store, run = tasks[index]
                if isinstance(result, Interim):
                    if result.news.row:
                        store.unfinished.keep_if_better(result.news.row)
                    display.hear(run, result.news)
                    continue
                if isinstance(result, Failure):
                    failures.append((run, result))
                    display.say(f"Failed: {run}: {result.summary}")
                else:
                    store.add(result)
                display.count(run)
            for store in stores:
                store.flush_if_due()
            display.show()
    return failures


def _logged(failures: list[tuple[Run, Failure]], runs_dir: Path) -> FailedRuns:
    path = runs_dir / "logs" / f"failures-{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:6]}.log"
    entries = (f"{run}: {failure.summary}\n{failure.traceback}" for run, failure in failures)
    write_atomically(path, "\n".join(entries).encode(errors="replace"))
    return FailedRuns(
        f"{len(failures)} of the runs failed, with tracebacks in {path}. All others are stored, "
        "and the same command retries these"
    )


def reference_of(instances: Iterable[Instance]) -> str:
    """What `mean_deviation` is above, in words."""
    known = {bool(instance.best_known) for instance in instances}
    if len(known) == 1:
        return "the best known" if True in known else "the lower bound from loads"
    return "the best known, or the lower bound from loads where none is known"


def mean_deviation(scored: Iterable[tuple[Run, Score]]) -> float:
    """In % above the best known, or above the plain bound where none is known."""
    deviations = []
    for run, score in scored:
        reference = run.instance.best_known or run.instance.plain_bound
        found = math.inf if score.makespan is None else score.makespan
        deviations.append(100 * (found - reference) / max(reference, 1))
    return fmean(deviations)
