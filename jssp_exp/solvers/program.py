"""A program in any language as a solver."""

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

from jssp_exp.errors import JsspError, UnfitError, unknown
from jssp_exp.io import SolverOptions, as_numbered, read_schedule, standard_text
from jssp_exp.kernels.compiling import paused_clock
from jssp_exp.search.budget import Budget
from jssp_exp.search.built_in import built_in
from jssp_exp.search.context import Search
from jssp_exp.search.protocols import declared
from jssp_exp.solvers import supervisor

GRACE = 1.0  # seconds from the budget's end to SIGTERM, and from there to SIGKILL
SECONDS_BETWEEN_LOOKS = 0.25
MOST_OUTPUT_LOGGED = 20_000
_OF_THE_RUN = ("instance", "schedule", "seconds", "evaluations", "seed")
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")


@built_in
class Program:
    """Starts `command` without a shell, with the run's values in place of its placeholders.

    Without {instance} the program gets the instance on standard input, and without {schedule}
    it prints its schedule. Further keywords are placeholders too. `writes` lists the files in
    the command that are no input, and `layout` settles the form of a schedule that fits two.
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
        self._reading = SolverOptions(layout)
        self._values = {name: _as_word(value) for name, value in values.items()}
        if taken := [name for name in values if hasattr(Program, name) or name.startswith("_")]:
            raise JsspError(f"solver.{taken[0]} cannot name a placeholder; choose another name")
        vars(self).update(values)  # as parameters, for a sweep over objects
        self._names = {m[2] for word in self.command for m in _PLACEHOLDER.finditer(word) if m[2]}
        if strangers := self._names - {*_OF_THE_RUN, *values}:
            raise unknown("placeholder", min(strangers), [*_OF_THE_RUN, *values])
        if idle := values.keys() - (self._names - set(_OF_THE_RUN)):
            raise JsspError(f"solver.{min(idle)} is no placeholder of your own in solver.command")
        program = self._filled({})[0]
        if shutil.which(program) is None:
            if Path(program).is_file() and Path(program).name != program:
                raise JsspError(f"the program {program} is not executable; run chmod +x on it")
            raise JsspError(
                f"the program {program} is not found; write ./NAME for one in this folder"
            )

    def _filled(self, of_the_run: Mapping[str, Any]) -> list[str]:
        def value_of(found: re.Match[str]) -> str:
            values = {**self._values, **of_the_run}
            return f"{{{found[1]}}}" if found[1] else str(values.get(found[2], found[0]))

        return [_PLACEHOLDER.sub(value_of, word) for word in self.command]

    def inputs(self) -> Iterator[Path | bytes]:
        program, *arguments = self._filled({})
        yield json.dumps(self.command).encode()
        yield Path(str(shutil.which(program)))
        for word in arguments:
            for text in dict.fromkeys([word, word.partition("=")[2]]):
                if text.strip("./ ") and text not in declared(self, "writes"):
                    yield Path(text)
        for flag, module in pairwise(arguments):
            if flag == "-m":  # as Python takes it
                path = module.replace(".", "/")
                yield from (Path(f"{path}.py"), Path(path, "__main__.py"))

    def fit_budget(self, budget: Budget) -> Budget:
        counts = "evaluations" in self._names
        if counts and budget.evaluations is None:
            raise UnfitError("solver.command has {evaluations}, so it needs budget.evaluations")
        if budget.seconds is None and ("seconds" in self._names or not counts):
            raise UnfitError(f"the program {self.command[0]} needs a time budget: add budget=time")
        return budget if counts else replace(budget, evaluations=None)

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
            with _guarded(self._filled(values), folder, "instance" not in self._names) as line:
                try:
                    read = partial(
                        read_schedule, schedule, as_numbered(search.instance), self._reading
                    )
                    self._conclude(_follow(line, schedule, read, search), schedule, read, search)
                except JsspError as error:
                    error.add_note(_output_in(folder))
                    raise

    def _conclude(
        self, code: int | None, schedule: Path, read: Callable[[], Any], search: Search
    ) -> None:
        """`code` is None if we ended the program."""
        if search.stop_reason == "bound" and code is None:
            return
        program = f"the program {self.command[0]}"
        if code:
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            last_words = _tail(schedule.with_name("stderr")).strip().splitlines()[-1:]
            raise JsspError(": ".join([f"{program} failed ({cause})", *last_words])[:300])
        if code is None:
            program += ", ended after its time,"
        if not schedule.is_file() or not schedule.stat().st_size:
            raise JsspError(f"{program} wrote no schedule")
        try:
            with paused_clock():
                start_times = read()
        except JsspError as error:
            if code is None and search.best_start_times is not None:
                return  # we cut it off while it was writing a later one
            cause = str(error).removeprefix(f"{schedule}: ")
            raise JsspError(f"{program} wrote a faulty schedule: {cause}") from None
        search.record(start_times)


def _as_word(value: Any) -> str:
    return json.dumps(value) if isinstance(value, bool) else str(value)


class _Line(NamedTuple):
    """To the supervisor, over pipes, which every system has."""

    ask_to_end: Callable[[], object]
    exit_code: Future[bytes]


@contextmanager
def _guarded(command: list[str], folder: Path, reads_stdin: bool) -> Iterator[_Line]:
    """Have a supervisor run the command. Leaving ends all its processes."""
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
        yield _Line(partial(process.stdin.write, b"!"), reader.submit(process.stdout.readline))


def _follow(line: _Line, schedule: Path, read: Callable[[], Any], search: Search) -> int | None:
    """Wait for the exit code, and meanwhile take in each schedule that the program writes."""
    deadline = search.seconds + search.seconds_left + GRACE
    seen = None
    while search.seconds < deadline and search.stop_reason != "bound":
        if wait([line.exit_code], SECONDS_BETWEEN_LOOKS).done:
            if not line.exit_code.result():
                raise JsspError("the process that watches over the program has died")
            return int(line.exit_code.result())
        with suppress(JsspError, OSError):  # it may be half written
            status = schedule.stat()
            if status.st_size and seen != (seen := (status.st_size, status.st_mtime_ns)):
                search.record(read())
    if search.stop_reason != "bound":
        line.ask_to_end()
        wait([line.exit_code], GRACE)
    return None


def _output_in(folder: Path) -> str:
    return "\n".join(f"--- its {name}\n{_tail(folder / name)}" for name in ("stdout", "stderr"))


def _tail(path: Path) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - MOST_OUTPUT_LOGGED))
        return file.read(MOST_OUTPUT_LOGGED).decode(errors="replace")
