"""A race whose runs are stored, and the test of its winner on instances that it never saw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from jssp_exp import checks
from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance
from jssp_exp.report.formats.table import Table, fixed
from jssp_exp.report.runs.comparable import Entries
from jssp_exp.report.runs.filters import choose_runs
from jssp_exp.report.tables.compare import NO_SCHEDULE, Comparison
from jssp_exp.runner.plan import Job
from jssp_exp.runner.progress import Progress
from jssp_exp.runner.run import Run
from jssp_exp.runner.sweep import Display, Scored, mean_deviation, reference_of
from jssp_exp.tuning.jobs import Jobs
from jssp_exp.tuning.race import Trial, Tuner, least_runs
from jssp_exp.tuning.space import Candidate, Point
from jssp_exp.words import counted, listed

# Does the jobs' missing runs, here or on a cluster. A job's point says how to plan it again.
Runner = Callable[[Sequence[Job], Sequence[Point], Display], list[Scored]]


@dataclass(frozen=True)
class Result:
    point: Point
    job: Job
    run_ids: list[str]
    test: Table | None
    notes: list[str]


def run_study(
    jobs: Jobs, test_instances: Sequence[Instance], max_runs: int, batch_size: int, run: Runner
) -> Result:
    default = jobs.default()
    base = jobs[default]
    test_runs = 2 * len(test_instances) * len(base.seeds)
    _check(jobs, base, test_instances, max_runs, test_runs)
    checks.whole("batch_size", batch_size, 1)
    progress = _RaceProgress(max_runs)
    run_ids: list[str] = []

    def finish(pairs: Sequence[tuple[Candidate, Job]]) -> list[Scored]:
        results = run([job for _, job in pairs], [one.point for one, _ in pairs], progress)
        run_ids.extend(one.id for scored in results for one, _ in scored)
        progress.catch_up(len(run_ids))
        return results

    def score(trials: Sequence[Trial]) -> list[float]:
        results = finish([(one, _on_block(jobs[one], block)) for one, block in trials])
        return [min(mean_deviation(scored), NO_SCHEDULE) for scored in results]

    try:
        tuner = Tuner(
            jobs.space, score, max_runs - test_runs, base.seeds[0], batch_size, progress.tell
        )
        winner = tuner.winner(list(filter(None, [jobs.inside(default)])))
        rivals = dict.fromkeys([default, winner]) if test_instances else ()
        on_test = [(one, replace(jobs[one], instances=tuple(test_instances))) for one in rivals]
        tested = finish(on_test) if on_test else []
    finally:
        progress.end()
    own = [value for (one, _), value in tuner.scores.items() if one == winner]
    mean = fixed(sum(own) / len(own))
    notes = [
        f"The race tried {counted(len({one for one, _ in tuner.scores}), 'configuration')} in "
        f"{counted(len(tuner.scores), 'run')} of {base.budget}. In its {counted(len(own), 'run')} "
        f"there, the winner lay {mean}% above {reference_of(base.instances)}. That "
        "figure is flattering, since the winner was picked on these very runs"
        + ("." if tested else "; give test_instances for a fair one.")
    ]
    if winner == default:
        notes.append("The winner is the default.")
    return Result(winner.point, jobs[winner], run_ids, _beside_default(base, tested), notes)


def _check(
    jobs: Jobs, base: Job, test_instances: Sequence[Instance], max_runs: int, test_runs: int
) -> None:
    if max_runs is None:
        raise JsspError("a race needs max_runs, the most runs that it may take")
    checks.whole("max_runs", max_runs, 1)
    trained_on = {one.fingerprint for one in base.instances}
    if both := [one.name for one in test_instances if one.fingerprint in trained_on]:
        raise JsspError(
            f"the race would train on its test instances {listed(both)}; leave them out of "
            "instances or of test_instances"
        )
    if max_runs < (least := least_runs(jobs.space) + test_runs):
        test = f", {test_runs} of them for the test" if test_runs else ""
        raise JsspError(f"max_runs={max_runs} is too few for one race; give at least {least}{test}")
    if key := base.configuration.key_that_reads(base.runs_dir):
        raise JsspError(f"{key} is the folder that the race writes to; give a copy of it")


def _on_block(job: Job, block: int) -> Job:
    """The blocks go through the instances in a random order, and then again with the next seed."""
    lap, place = divmod(block, len(job.instances))
    seed = job.seeds[0] + lap
    instances = sorted(job.instances, key=lambda one: one.fingerprint)
    instance = instances[np.random.default_rng(seed).permutation(len(instances))[place]]
    return replace(job, instances=(instance,), seeds=range(seed, seed + 1))


def _beside_default(default: Job, tested: list[Scored]) -> Table | None:
    if not tested:
        return None
    chosen = choose_runs(default.runs_dir)
    runs: pd.DataFrame = chosen.runs
    runs = runs[runs.run_id.isin([run.id for scored in tested for run, _ in scored])]
    entries = Entries(replace(chosen, runs=runs))
    baseline = entries.runs.entry[entries.runs.config_id == default.configuration.id].iloc[0]
    table = Comparison(entries, baseline=baseline).ranking()
    return replace(
        table, title="The winner beside the default, on instances that the race never saw"
    )


class _RaceProgress(Progress):
    """One bar for all the small sweeps of a race."""

    def __init__(self, runs: int) -> None:
        super().__init__()
        self._is_running = False
        self._begin(runs, "runs", runs)
        self.tell, self.end = partial(Progress.say, self), partial(Progress.close, self)

    def say(self, message: str) -> None:
        if self._is_running:  # what a sweep says before its runs is only its plan
            self.tell(message)

    def begin_runs(self, runs: Sequence[Run]) -> None:
        self._is_running = True

    def _advance(self, work: float) -> None:
        super()._advance(1)

    def catch_up(self, done: int) -> None:
        """With the runs that were stored before, or made on a cluster."""
        self._work -= done - self._done  # they took no time, and say nothing of the time left
        self._done = done
        self.show()

    def close(self) -> None:
        self._is_running = False
