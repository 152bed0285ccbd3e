"""Random shops from the generator of Taillard (1993), "Benchmarks for basic scheduling problems".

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
MOST_SHOPS = 10_000
MOST_OPERATIONS_IN_ALL = 10 * MAX_OPERATIONS
_SPEC = re.compile(r"random:([0-9]{1,9})[x×]([0-9]{1,9})(?::([0-9]{1,9})(?::([0-9]{1,18}))?)?")
_NAME = re.compile(r"random_([1-9]\d{0,8})x([1-9]\d{0,8})_seed(\d{1,18})_([1-9]\d{0,8})")
_MULTIPLIER, _MODULUS = 16807, 2**31 - 1
_LONGEST = 99


def taillard(name: str, jobs: int, machines: int, time_seed: int, machine_seed: int) -> Instance:
    """The shop of these two seeds, as Taillard lists them for ta01 to ta80."""
    count = jobs * machines
    check_size(count)
    durations = 1 + (_uniform(time_seed, count) * _LONGEST).astype(np.int64)
    # Each step swaps its machine with that of itself or of a later step of its job.
    steps = np.tile(np.arange(machines), jobs)
    ahead = (_uniform(machine_seed, count) * (machines - steps)).astype(np.int64)
    routes = steps.tolist()
    for at, distance in enumerate(ahead.tolist()):
        routes[at], routes[at + distance] = routes[at + distance], routes[at]
    return Instance.from_arrays(name, routes, durations, np.full(jobs, machines))


def _uniform(seed: int, count: int) -> NDArray[np.float64]:
    """Lehmer's sequence. Its nth number is seed * multiplier**n, so it can be doubled at once."""
    states = np.array([seed * _MULTIPLIER % _MODULUS], np.int64)
    while len(states) < count:
        states = np.append(states, states * pow(_MULTIPLIER, len(states), _MODULUS) % _MODULUS)
    return states[:count] / _MODULUS


@lru_cache(maxsize=16)
def random_instances(spec: str) -> tuple[Instance, ...]:
    """The shops of `random:JOBSxMACHINES[:COUNT[:SEED]]`. A larger count only adds to them."""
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
        or count > MOST_SHOPS
        or count * jobs * machines > MOST_OPERATIONS_IN_ALL
    ):
        raise JsspError(
            f"{spec} is beyond the limits of {MAX_OPERATIONS:,} operations in a shop, "
            f"{MOST_SHOPS:,} shops and {MOST_OPERATIONS_IN_ALL:,} operations in all"
        )
    return tuple(_shop(jobs, machines, seed, number) for number in range(1, count + 1))


def random_instance_named(name: str) -> Instance | None:
    """One of those shops again, from its name alone."""
    parts = _NAME.fullmatch(name)
    return _shop(*map(int, parts.groups())) if parts else None


def _shop(jobs: int, machines: int, seed: int, number: int) -> Instance:
    name = f"random_{jobs}x{machines}_seed{seed}_{number}"
    return taillard(name, jobs, machines, *_seeds(name))


def _seeds(name: str) -> tuple[int, int]:
    """Hashed, since the sequences of neighbouring seeds are multiples of each other."""
    digest = hashlib.sha256(name.encode()).digest()
    time_seed, machine_seed = int.from_bytes(digest[:8]), int.from_bytes(digest[8:16])
    return 1 + time_seed % (_MODULUS - 1), 1 + machine_seed % (_MODULUS - 1)


shop_named, random_shops = random_instance_named, random_instances  # ALIAS
