"""In programs that have threads, pools, many files and processes of their own."""

import os
import signal

from support import PATIENCE, is_running, run, start, wait_until, write

THREADS = """
import os, sys, threading
from concurrent.futures import ThreadPoolExecutor
from jssp_exp import solve

tasks = [("ga", "cx"), ("ss", "gox"), ("memetic", "ppx"), ("anneal", "cx"), ("ga", "gtx")] * 2
together = threading.Barrier(len(tasks))

def solved(task, meet=together.wait):
    meet()
    overrides = {"crossover": task[1], "crossover.rate": 0.5}
    return solve("ft10", task[0], evaluations=500, overrides=overrides).start_times

sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(len(tasks)) as threads:
    results = list(threads.map(solved, tasks))
print(results == [solved(task, list) for task in tasks], os.listdir())
"""


def test_solve_from_threads_gives_the_serial_results_and_leaves_no_files(tmp_path):
    """In a new process, where the threads also import and load the kernels at once."""
    write(tmp_path, {"script.py": THREADS})
    assert run("python script.py", tmp_path, fresh=True).stdout == "True ['script.py']\n"


IN_A_POOL = """
import multiprocessing, jssp_exp

def swept(seed):
    try:
        return len(jssp_exp.sweep({}, instances="ft06", evaluations=20, seed=seed))
    except jssp_exp.JsspError as error:
        return error

with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.map(swept, [0]))
"""


def test_a_sweep_inside_a_multiprocessing_pool_says_why_not(tmp_path):
    write(tmp_path, {"script.py": IN_A_POOL})
    said = run("python script.py", tmp_path).stdout
    assert "multiprocessing.Pool may not; call solve there" in said


MANY_FILES = """
import os, resource, jssp_exp

resource.setrlimit(resource.RLIMIT_NOFILE, (2048, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
program = jssp_exp.Program(["sh", "-c", "echo 0 3"])
shop = jssp_exp.load_instance([[(0, 3), (1, 2)]])
print(jssp_exp.solve(shop, program, seconds=99).makespan)
print(*jssp_exp.sweep({"algorithm": [program, "ga"]}, instances=[shop], seconds=99).makespan)
"""


def test_more_than_1024_open_files_break_nothing(env, tmp_path):
    write(tmp_path, {"script.py": MANY_FILES})
    assert run("python script.py", tmp_path, env=env).stdout.split() == ["5"] * 3


# One child is deaf to SIGTERM, and the other has lost its parent and left the session.
PARENT = """
import subprocess, time

class Parent:
    def solve(self, search):
        deaf = subprocess.Popen(["sh", "-c", "trap '' TERM; exec sleep 999"])
        stray = f"setsid sleep 999 & echo {deaf.pid} $! > pids.tmp; mv pids.tmp pids"
        subprocess.run(stray, shell=True)
        time.sleep(999)
"""


def test_ctrl_c_leaves_no_process_of_a_python_solver(env, tmp_path):
    yaml = "# @package _global_\nsolver: {_target_: parent.Parent}"
    write(tmp_path, {"mine/parent.py": PARENT, "mine/algorithm/parent.yaml": yaml})
    command = "jssp-exp --config-dir mine algorithm=parent instances=ft06"
    sweep = start(command, tmp_path, env=env, start_new_session=True)
    wait_until((tmp_path / "pids").exists)
    children = list(map(int, (tmp_path / "pids").read_text().split()))
    try:
        os.killpg(sweep.pid, signal.SIGINT)
        assert sweep.wait(PATIENCE) == 128 + signal.SIGINT
        assert len(children) == 2 and not any(map(is_running, children))
    finally:
        for child in filter(is_running, children):
            os.kill(child, signal.SIGKILL)
