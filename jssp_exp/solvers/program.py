"""A solver that runs an external program.

The program runs under `supervisor.py`, which ends all of its processes with the run. Its schedule
file is polled, so a program that rewrites the file gets a convergence trace.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from jssp_exp.errors import IncompatibleError, JsspError, unknown
from jssp_exp.io import SolverOptions, as_numbered, read_schedule, standard_text
from jssp_exp.kernels.compiling import paused_clock
from jssp_exp.search.budget import Budget
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.protocols import declared
from jssp_exp.solvers import supervisor

GRACE_SECONDS = 1.0  # This time passes from the budget's end to SIGTERM, and again until SIGKILL.
POLL_SECONDS = 0.25
MAX_OUTPUT_LOGGED = 20_000
_RUN_PLACEHOLDERS = ("instance", "schedule", "seconds", "evaluations", "seed")
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")


@built_in
class Program:
    """Runs a command without a shell, and checks and records the schedule that it writes.

    The placeholders `{instance}`, `{schedule}`, `{seconds}`, `{evaluations}` and `{seed}` in the
    command are replaced for each run. Without `{instance}` the program reads the instance from
    standard input, and without `{schedule}` it prints its schedule.

    Args:
        command: The program and its arguments.
        writes: The files in the command that are output, and so are not part of the run id.
        layout: The layout of the schedule, if it is ambiguous.
        **values: The values of further placeholders.

    Example:
        >>> import sys, jssp_exp
        >>> program = jssp_exp.Program([sys.executable, "-c", "print('0 3 0 4')"])
        >>> instance = jssp_exp.load_instance([[(0, 3), (1, 2)], [(1, 2), (0, 1)]])
        >>> jssp_exp.solve(instance, program, seconds=10).makespan
        5
    """

    uses = ()

    def __init__(
        self,
        command: Sequence[Any],
        writes: Sequence[str] = (),
        layout: str | None = None,
        **values: Any,
    ) -> None:
        is_list = isinstance(command, list | tuple) and len(command) > 0
        if not is_list or any(isinstance(word, dict | list | None) for word in command):
            raise JsspError(
                'solver.command must be a list of words, such as [./search, "{instance}"]; '
                "YAML needs those quotes around a placeholder"
            )
        self.command = [_as_word(word) for word in command]
        if writes:
            self.writes = [writes] if isinstance(writes, str) else list(writes)
        if layout:
            self.layout = layout
        # The names of these attributes are part of the run ids of users' subclasses.
        self._reading = SolverOptions(layout)
        self._values = {name: _as_word(value) for name, value in values.items()}
        if reserved := [name for name in values if hasattr(Program, name) or name.startswith("_")]:
            raise JsspError(f"solver.{reserved[0]} cannot name a placeholder; choose another name")
        vars(self).update(values)  # A sweep over objects reads these as parameters.
        self._names = {m[2] for word in self.command for m in _PLACEHOLDER.finditer(word) if m[2]}
        if undefined := self._names - {*_RUN_PLACEHOLDERS, *values}:
            raise unknown("placeholder", min(undefined), [*_RUN_PLACEHOLDERS, *values])
        if unused := values.keys() - (self._names - set(_RUN_PLACEHOLDERS)):
            raise JsspError(f"solver.{min(unused)} is not used as a placeholder in solver.command")
        program = self._expand_command({})[0]
        if shutil.which(program) is None:
            if Path(program).is_file() and Path(program).name != program:
                raise JsspError(f"the program {program} is not executable; run chmod +x on it")
            raise JsspError(
                f"the program {program} is not found; write ./NAME for one in this folder"
            )

    def _expand_command(self, run_values: Mapping[str, Any]) -> list[str]:
        def value_of(found: re.Match[str]) -> str:
            values = {**self._values, **run_values}
            return f"{{{found[1]}}}" if found[1] else str(values.get(found[2], found[0]))

        return [_PLACEHOLDER.sub(value_of, word) for word in self.command]

    def inputs(self) -> Iterator[Path | bytes]:
        """Yield the command and the files that it may read, whose content is part of the run id."""
        program, *arguments = self._expand_command({})
        yield json.dumps(self.command).encode()
        yield Path(str(shutil.which(program)))
        for word in arguments:
            for text in dict.fromkeys([word, word.partition("=")[2]]):
                if text.strip("./ ") and text not in declared(self, "writes"):
                    yield Path(text)
        for flag, module in pairwise(arguments):
            if flag == "-m":  # Python's -m runs a module or a package.
                path = module.replace(".", "/")
                yield from (Path(f"{path}.py"), Path(path, "__main__.py"))

    def fit_budget(self, budget: Budget) -> Budget:
        counts_evaluations = "evaluations" in self._names
        if counts_evaluations and budget.evaluations is None:
            raise IncompatibleError(
                "solver.command has {evaluations}, so it needs budget.evaluations"
            )
        if budget.seconds is None and ("seconds" in self._names or not counts_evaluations):
            raise IncompatibleError(
                f"the program {self.command[0]} needs a time budget: add budget=time"
            )
        return budget if counts_evaluations else replace(budget, evaluations=None)

    def solve(self, search: Search) -> None:
        with tempfile.TemporaryDirectory(prefix="jssp_exp-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            schedule = folder / ("schedule" if "schedule" in self._names else "stdout")
            with paused_clock():
                (folder / "instance.txt").write_text(standard_text(search.instance))
            values = {
                "instance": folder / "instance.txt",
                "schedule": schedule,
                "seconds": f"{search.budget.seconds or 0:.15g}",
                "evaluations": search.budget.evaluations,
                "seed": search.seed,
            }
            reads_stdin = "instance" not in self._names
            with _supervised(self._expand_command(values), folder, reads_stdin) as running:
                read = partial(read_schedule, schedule, as_numbered(search.instance), self._reading)
                try:
                    code = _wait_for_exit(running, schedule, read, search)
                    self._record_final_schedule(code, schedule, read, search)
                except JsspError as error:
                    error.add_note(_captured_output(folder))
                    raise

    def _record_final_schedule(
        self, code: int | None, schedule: Path, read: Callable[[], Any], search: Search
    ) -> None:
        """Record the final schedule, or raise an error. `code` is None if it was stopped."""
        if search.stop_reason == "bound" and code is None:
            return
        program = f"the program {self.command[0]}"
        if code:
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            last_line = _tail(schedule.with_name("stderr")).strip().splitlines()[-1:]
            raise JsspError(": ".join([f"{program} failed ({cause})", *last_line])[:300])
        if code is None:
            program += ", ended after its time,"
        if not schedule.is_file() or not schedule.stat().st_size:
            raise JsspError(f"{program} wrote no schedule")
        try:
            with paused_clock():
                start_times = read()
        except JsspError as error:
            if code is None and search.best_start_times is not None:
                return  # It was stopped while writing a later schedule.
            cause = str(error).removeprefix(f"{schedule}: ")
            raise JsspError(f"{program} wrote a faulty schedule: {cause}") from None
        search.record(start_times)


def _as_word(value: Any) -> str:
    return json.dumps(value) if isinstance(value, bool) else str(value)


class _Supervisor(NamedTuple):
    """The two pipes to the supervisor process."""

    request_stop: Callable[[], object]
    exit_code: Future[bytes]


@contextmanager
def _supervised(command: list[str], folder: Path, reads_stdin: bool) -> Iterator[_Supervisor]:
    """Run the command under a supervisor. Leaving the block ends all of its processes."""
    input_file = folder / "instance.txt" if reads_stdin else os.devnull
    for name in "stdout", "stderr":
        (folder / name).touch()
    # Windows would not look for a script or in the folders that `which` does.
    program = shutil.which(command[0]) if sys.platform == "win32" else None
    words = [program or command[0], *command[1:]]
    process: Any = subprocess.Popen(
        [sys.executable, "-P", supervisor.__file__, folder, input_file, *words],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        start_new_session=hasattr(os, "setsid"),
    )
    with process, ThreadPoolExecutor(1) as reader, process.stdin:
        yield _Supervisor(
            partial(process.stdin.write, b"!"), reader.submit(process.stdout.readline)
        )


def _wait_for_exit(
    running: _Supervisor, schedule: Path, read: Callable[[], Any], search: Search
) -> int | None:
    """Record each schedule that the program writes. Return its exit code, or None if stopped."""
    deadline = search.seconds + search.seconds_left + GRACE_SECONDS
    seen = None
    while search.seconds < deadline and search.stop_reason != "bound":
        if wait([running.exit_code], POLL_SECONDS).done:
            if not running.exit_code.result():
                raise JsspError("the process that supervises the program has died")
            return int(running.exit_code.result())
        with suppress(JsspError, OSError):  # The file may be half written.
            status = schedule.stat()
            if status.st_size and seen != (seen := (status.st_size, status.st_mtime_ns)):
                search.record(read())
    if search.stop_reason != "bound":
        running.request_stop()
        wait([running.exit_code], GRACE_SECONDS)
    return None


def _captured_output(folder: Path) -> str:
    return "\n".join(f"--- its {name}\n{_tail(folder / name)}" for name in ("stdout", "stderr"))


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - MAX_OUTPUT_LOGGED))
        return file.read(MAX_OUTPUT_LOGGED).decode(errors="replace")
