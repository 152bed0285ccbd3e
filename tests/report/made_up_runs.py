"""Synthetic rows of results for the tests of reports."""

from support import made_up

from jssp_exp.configuration.configuration import Configuration

HSS, HGA = Configuration.bundled("ss"), Configuration.bundled("ga")
CX = Configuration.bundled("ss", crossover="cx")
NO_TRIPLES = Configuration.bundled("ss", **{"selection.triples": False})
TIMED = {"budget_evaluations": None, "budget_seconds": 5.0}
IMPORTED = {
    "algorithm": "imported",
    "config": '{"solver": {"_target_": "jssp_exp.solvers.Imported", "folder": "theirs"}}',
    "budget_evaluations": None,
    "seconds": float("nan"),
    "stop_reason": "finished",
}


def rows(configuration, seed=0, changes=(), **makespans):
    return [made_up(configuration, name, m, seed, **dict(changes)) for name, m in makespans.items()]


def notes(frame):
    return " ".join(frame.attrs["notes"])


def one_job_at_a_time(instance):
    """Return the makespan and start times of a feasible but poor schedule."""
    ends = instance.duration.cumsum()
    return {"makespan": int(ends[-1]), "start_times": (ends - instance.duration).tolist()}
