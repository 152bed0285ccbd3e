"""Sweeps and reports say when stored runs are from before and after a change in jssp_exp."""

import json
import re
import shlex
from dataclasses import replace

import pytest
from support import made_up, store

from jssp_exp import load_instance, load_results, sweep
from jssp_exp.cli.runs import main
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.results.upgrades import upgrade_notes

# These were the defaults of `auto` in commit 0c5f89b.
OLD_AUTO = {"solver.annealing_share": 0.95, "solver.slices": None, "solver.spread": None}
CHANGES = (
    "The algorithm auto has changed, because jssp_exp changed its defaults: "
    "solver.annealing_share from 0.95 to 0.98, solver.slices from null to by_size, "
    "solver.spread from null to by_shape."
)


def notes_of(folder):
    return upgrade_notes(load_results(folder), folder)


def old_auto(seed=0):
    return made_up(Configuration.released("auto", **OLD_AUTO), "ft06", 60, seed, label="auto")


def test_a_sweep_names_changed_defaults_and_the_filters_for_old_and_new_runs(tmp_path, capsys):
    store(tmp_path, [old_auto(0), old_auto(1)])
    sweep({"algorithm": "auto"}, instances="ft06", evaluations=1, runs_dir=tmp_path)
    (note,) = notes_of(tmp_path)
    assert note.startswith(CHANGES) and note in capsys.readouterr().err
    for flag, count in zip(re.findall(r"--where \w+=\w+", note), ["2 runs", "1 run "], strict=True):
        main(["list", "--runs", str(tmp_path), *shlex.split(flag)])
        assert capsys.readouterr().out.startswith(count)


def test_changed_defaults_are_also_named_in_a_merged_folder(tmp_path):
    store(tmp_path, [old_auto(), made_up(Configuration.released("auto"), "ft06", 55)])
    (note,) = notes_of(tmp_path)
    assert note.startswith(CHANGES)


def test_a_changed_default_option_is_named(tmp_path):
    old = made_up(Configuration.released("ga", crossover="cx"), "ft06", 60, label="ga")
    store(tmp_path, [old, made_up(Configuration.released("ga"), "ft06", 55)])
    assert "defaults: crossover from cx to ppx. Select" in notes_of(tmp_path)[0]


def users_run(target, instance, lower_bound, seed=0):
    columns = {"config": json.dumps({"init": {"_target_": target}}), "lower_bound": lower_bound}
    columns |= {"fingerprint": instance.fingerprint, "label": "ss init=own"}
    return made_up(target, instance.name, 99, seed, **columns)


def instance_with_two_bounds(name, duration):
    """Both jobs start and end alike, so the one-machine bound exceeds the loads."""
    return replace(load_instance([[(0, 1), (1, duration), (2, 1)]] * 2), name=name)


ONE, OTHER = instance_with_two_bounds("one", 9), instance_with_two_bounds("other", 8)


def test_two_classes_under_one_label_are_not_called_a_changed_default(tmp_path):
    store(tmp_path, [users_run(target, ONE, 20) for target in ("own.A", "own.B")])
    assert notes_of(tmp_path) == []


@pytest.mark.parametrize(
    ("target", "bounds", "is_mixed"),
    [
        ("own.Start", [(ONE, 18), (ONE, 20)], True),
        ("own.Start", [(ONE, 18), (OTHER, 18)], True),
        ("own.Start", [(ONE, 18), (OTHER, 16)], False),
        ("own.Start", [(ONE, 20), (OTHER, 18)], False),
        ("own.Start", [(ONE, 18), (load_instance("ft06"), 55)], False),
        ("jssp_exp.elements.init.Shuffled", [(ONE, 18), (ONE, 20)], False),
    ],
    ids=["one instance", "two instances", "all old", "all new", "unchanged bound", "built-in"],
)
def test_a_users_runs_with_old_and_new_lower_bounds_get_a_note(target, bounds, is_mixed, tmp_path):
    assert [(one.plain_bound, one.lower_bound) for one in (ONE, OTHER)] == [(18, 20), (16, 18)]
    for instance in ONE, OTHER:
        InstanceCopies(tmp_path).save(instance)
    store(tmp_path, [users_run(target, *pair, seed) for seed, pair in enumerate(bounds)])
    notes = notes_of(tmp_path)
    assert len(notes) == is_mixed
    assert all("instance.lower_bound: 1 run on one had a smaller bound" in note for note in notes)
