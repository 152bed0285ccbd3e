"""Runs commands in forks of one process, which has the imports and the compiled kernels.

A new interpreter needs two seconds for those. Calling `main` in pytest's own process would pass
Hydra's singletons, signal handlers and a user's modules from one test to the next.
"""

import atexit
import gc
import json
import os
import pkgutil
import runpy
import signal
import socket
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType


class ForkServer:
    def __init__(self, env):
        self._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, __file__, str(theirs.fileno())],
                env=env,
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
            )
        self._turn = threading.Lock()

    def run(self, arguments, cwd, timeout):
        """As `subprocess.run` of Python with these arguments: a script, or -m or -c and more."""
        (out, their_out), (err, their_err) = os.pipe(), os.pipe()
        with self._turn, ThreadPoolExecutor() as readers:
            self._line.settimeout(timeout)
            try:
                request = json.dumps([arguments, os.fspath(cwd)]).encode()
                socket.send_fds(self._line, [request], [their_out, their_err])
            finally:
                os.close(their_out)
                os.close(their_err)
            pid = self._answer()
            texts = [readers.submit(_text_of, pipe) for pipe in (out, err)]
            try:
                code = self._answer()
            except BaseException:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
                self._line.recv(32)  # or the next command would get this one's exit code
                raise
        return subprocess.CompletedProcess(arguments, code, *(text.result() for text in texts))

    def _answer(self):
        with suppress(ConnectionError):
            if answer := self._line.recv(32):
                return int(answer)
        raise RuntimeError(f"the fork server died:\n{self._process.stderr.read().decode()}")


def _text_of(pipe):
    with os.fdopen(pipe) as file:
        return file.read()


def _serve(line):
    """Returns only in a fork, with what that is to run."""
    kernels = _import_everything()
    while True:
        request, pipes, _, _ = socket.recv_fds(line, 1 << 20, 2)
        if not request:
            os._exit(0)
        _load_cached(kernels)
        gc.freeze()  # a fork's collector would touch, and so copy, every page
        if (pid := os.fork()) == 0:
            line.close()
            for number, pipe in enumerate(pipes, start=1):
                os.dup2(pipe, number)
                os.close(pipe)
            return json.loads(request)
        for pipe in pipes:
            os.close(pipe)
        line.send(b"%d" % pid)
        line.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))


def _import_everything():
    """Returns the kernels. The commands' own modules stay out: they note when they began."""
    environment = dict(os.environ)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import quick_hydra
    from numba.core.dispatcher import Dispatcher

    import jssp_exp
    from jssp_exp.configuration.composing import python_composer

    names = [module.name for module in pkgutil.walk_packages(jssp_exp.__path__, "jssp_exp.")]
    wanted = [name for name in names if ".cli" not in name and not name.endswith("__main__")]
    modules = list(map(import_module, wanted))
    for library in ("scipy.stats", "matplotlib.figure", "openpyxl", "pyarrow.dataset"):
        import_module(library)
    quick_hydra.install()
    python_composer().load(["seed=0"])  # finds Hydra's plugins, and builds its parsers' tables
    os.environ.clear()
    os.environ.update(environment)
    values = (value for module in modules for value in vars(module).values())
    return {one for one in values if isinstance(one, Dispatcher) and one.stats.cache_path}


def _load_cached(kernels):
    """What earlier commands have compiled, so that no fork has to load it."""
    for kernel in kernels:
        if not kernel.signatures:
            for signature, *_ in kernel._cache._cache_file._load_index():
                kernel.compile(signature)


def _be_python(arguments, cwd):
    os.chdir(cwd)
    sys.path_importer_cache.clear()
    invalidate_caches()
    import_module("numpy.random").seed()  # no two processes draw the same
    main = sys.modules["__main__"] = ModuleType("__main__")
    match arguments:
        case ["-c", code, *rest]:
            sys.path[0], sys.argv[:] = "", ["-c", *rest]
            exec(compile(code, "<string>", "exec"), vars(main))
        case ["-m", module, *rest]:
            sys.path[0], sys.argv[:] = str(Path.cwd()), ["-m", *rest]
            runpy.run_module(module, run_name="__main__", alter_sys=True)
        case [script, *_]:
            path = Path(script).resolve()
            sys.path[0], sys.argv[:], main.__file__ = str(path.parent), arguments, str(path)
            exec(compile(path.read_bytes(), path, "exec"), vars(main))


def _exit_code_of(arguments, cwd):
    try:
        _be_python(arguments, cwd)
    except SystemExit as end:
        if isinstance(end.code, int | None):
            return end.code or 0
        print(end.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    server = sys.modules["__main__"]  # outlives its place there
    exit_code = _exit_code_of(*_serve(socket.socket(fileno=int(sys.argv[1]))))
    # What Python does at its end, less taking all modules apart.
    threading._shutdown()
    atexit._run_exitfuncs()
    gc.collect()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(exit_code)
