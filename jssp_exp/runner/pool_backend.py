"""The backend that does runs on this machine, on a pool of worker processes."""

import time
from collections.abc import Sequence
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from uuid import uuid4

from jssp_exp.errors import JsspError
from jssp_exp.results.files import check_writable, write_atomically
from jssp_exp.results.folder import results_folder
from jssp_exp.runner.execute import Backend, PlannedRun
from jssp_exp.runner.pool import Event, Failure, Pool
from jssp_exp.runner.progress import Progress
from jssp_exp.runner.provenance import provenance
from jssp_exp.runner.run import Run
from jssp_exp.runner.watchdog import Watchdog
from jssp_exp.runner.worker import Worker


class PoolBackend(Backend):
    """Keeps its workers until it is closed, so that they load their kernels only once."""

    def __init__(self, redo_before: datetime | None = None) -> None:
        super().__init__(redo_before)
        worker = Worker()
        self._pool = Pool(worker.run, worker.progress_event)

    def run(
        self, planned: Sequence[PlannedRun], missing: Sequence[PlannedRun], progress: Progress
    ) -> JsspError | None:
        cores = min(job.cores for job, _ in planned)
        threads = max(job.configuration.threads for job, _ in planned)
        workers = min(len(missing), max(1, cores // threads))
        progress.announce(
            f"Runs: {len(planned)} planned, {len(planned) - len(missing)} already stored"
            + (f", {len(missing)} to do. Workers: {workers}." if missing else ".")
        )
        # Seed by seed, so that an unfinished sweep already makes a whole table; large runs
        # first, so that no core is left alone with one at the end.
        ordered = sorted(missing, key=lambda one: (one.run.seed, -one.run.instance.operations))
        failures = self._run_and_store(ordered, workers, progress) if missing else []
        return _log_failures(failures, planned[0].job.runs_dir) if failures else None

    def close(self) -> None:
        self._pool.close()
        super().close()

    def _run_and_store(
        self, missing: list[PlannedRun], workers: int, progress: Progress
    ) -> list[tuple[Run, Failure]]:
        runs = [run for _, run in missing]
        stores = [self.store(folder) for folder in {job.runs_dir for job, _ in missing}]
        watchdog, failures = Watchdog(runs, self._pool), []
        provenance()  # cached now, for all forked workers
        with ExitStack() as cleanup:
            for store in stores:
                check_writable(results_folder(store.folder))
                cleanup.callback(store.flush)
            cleanup.enter_context(closing(progress)).begin_runs(runs)
            for results in cleanup.enter_context(closing(self._pool.run(runs, workers))):
                for index, result in [*results, *watchdog.abort_overdue(results)]:
                    store, run = self.store(missing[index].job.runs_dir), runs[index]
                    if isinstance(result, Event):
                        if result.content.row:
                            store.unfinished.keep_if_better(result.content.row)
                        progress.on_progress(run, result.content)
                        continue
                    if isinstance(result, Failure):
                        failures.append((run, result))
                        progress.log(f"Failed: {run}: {result.summary}")
                    else:
                        store.add(result)
                    progress.count_run(run)
                for store in stores:
                    store.flush_if_due()
                progress.refresh()
        return failures


def _log_failures(failures: list[tuple[Run, Failure]], runs_dir: Path) -> JsspError:
    """Write the tracebacks to a file, and return the error that points to it."""
    path = runs_dir / "logs" / f"failures-{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:6]}.log"
    entries = (f"{run}: {failure.summary}\n{failure.traceback}" for run, failure in failures)
    write_atomically(path, "\n".join(entries).encode(errors="replace"))
    return JsspError(
        f"{len(failures)} of the runs failed, with tracebacks in {path}. All others are stored, "
        "and the same command retries these"
    )
