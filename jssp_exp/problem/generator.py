"""Random instances after Taillard (1993), "Benchmarks for basic scheduling problems".

Every job visits every machine once, in a random order, for 1 to 99 units of time.
"""

import hashlib
import re
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import MAX_OPERATIONS, Instance, check_size

PREFIX = "random:"
MAX_INSTANCES = 10_000
MAX_TOTAL_OPERATIONS = 10 * MAX_OPERATIONS
_SPEC = re.compile(r"random:([0-9]{1,9})[x×]([0-9]{1,9})(?::([0-9]{1,9})(?::([0-9]{1,18}))?)?")
_NAME = re.compile(r"random_([1-9]\d{0,8})x([1-9]\d{0,8})_seed(\d{1,18})_([1-9]\d{0,8})")
_MULTIPLIER, _MODULUS = 16807, 2**31 - 1
_MAX_DURATION = 99


def taillard(name: str, jobs: int, machines: int, time_seed: int, machine_seed: int) -> Instance:
    """Generate the instance of two seeds, such as those that Taillard lists for ta01 to ta80."""
    count = jobs * machines
    check_size(count)
    durations = 1 + (_uniform(time_seed, count) * _MAX_DURATION).astype(np.int64)
    # This is a Fisher-Yates shuffle of each job's machines.
    steps = np.tile(np.arange(machines), jobs)
    distances = (_uniform(machine_seed, count) * (machines - steps)).astype(np.int64)
    routes = steps.tolist()
    for index, distance in enumerate(distances.tolist()):
        routes[index], routes[index + distance] = routes[index + distance], routes[index]
    return Instance.from_arrays(name, routes, durations, np.full(jobs, machines))


def _uniform(seed: int, count: int) -> NDArray[np.float64]:
    """Return Lehmer's sequence. Term n is seed * multiplier**n, so it is built by doubling."""
    states = np.array([seed * _MULTIPLIER % _MODULUS], np.int64)
    while len(states) < count:
        states = np.append(states, states * pow(_MULTIPLIER, len(states), _MODULUS) % _MODULUS)
    return states[:count] / _MODULUS


@lru_cache(maxsize=16)
def random_instances(spec: str) -> tuple[Instance, ...]:
    """Generate `random:JOBSxMACHINES[:COUNT[:SEED]]`. A larger count only adds instances."""
    parts = _SPEC.fullmatch(spec.lower())
    if not parts:
        raise JsspError(
            f"'{spec}' is not random:JOBSxMACHINES[:COUNT[:SEED]], such as random:20x15:10"
        )
    jobs, machines, count, seed = (
        int(parts[1]),
        int(parts[2]),
        int(parts[3] or 1),
        int(parts[4] or 0),
    )
    if min(jobs, machines, count) < 1:
        raise JsspError(f"{spec}: jobs, machines and count must be at least 1")
    if (
        jobs * machines > MAX_OPERATIONS
        or count > MAX_INSTANCES
        or count * jobs * machines > MAX_TOTAL_OPERATIONS
    ):
        raise JsspError(
            f"{spec} is beyond the limits of {MAX_OPERATIONS:,} operations per instance, "
            f"{MAX_INSTANCES:,} instances and {MAX_TOTAL_OPERATIONS:,} operations in all"
        )
    return tuple(_generate(jobs, machines, seed, number) for number in range(1, count + 1))


def random_instance_named(name: str) -> Instance | None:
    """Generate a random instance again from its name, or return None for any other name."""
    parts = _NAME.fullmatch(name)
    return _generate(*map(int, parts.groups())) if parts else None


def _generate(jobs: int, machines: int, seed: int, number: int) -> Instance:
    name = f"random_{jobs}x{machines}_seed{seed}_{number}"
    return taillard(name, jobs, machines, *_seeds(name))


def _seeds(name: str) -> tuple[int, int]:
    """Derive two seeds by hashing, since the sequences of adjacent seeds are correlated."""
    digest = hashlib.sha256(name.encode()).digest()
    time_seed, machine_seed = int.from_bytes(digest[:8]), int.from_bytes(digest[8:16])
    return 1 + time_seed % (_MODULUS - 1), 1 + machine_seed % (_MODULUS - 1)
