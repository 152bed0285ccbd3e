"""The shortcuts that bypass Hydra for speed give the same results as Hydra."""

import json

import pytest

from jssp_exp import JsspError
from jssp_exp.cli.make_snapshot import current_snapshot
from jssp_exp.configuration import options
from jssp_exp.configuration.composing import Composer, python_composer
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.configuration.hydra_private import loader_of
from jssp_exp.configuration.overrides import from_arguments
from jssp_exp.configuration.recipe import Recipe
from jssp_exp.groups import ALL_GROUPS, GROUPS
from jssp_exp.identity import snapshot
from jssp_exp.resources import CONF

OPTIONS = [(group, name) for group in GROUPS for name in options.names(group)]


def test_the_snapshot_matches_the_sources():
    """If this fails after an edit, run `make snapshot`."""
    assert json.loads(json.dumps(current_snapshot())) == snapshot.released()


@pytest.mark.parametrize(
    ("algorithm", "overrides"),
    [
        *((name, {}) for name in options.names("algorithm")),
        *(("memetic", {group: name}) for group, name in OPTIONS),
        *(("ga", {group: name, "reading": "literal"}) for group, name in OPTIONS),
        ("ga", {"crossover": "gox", "crossover.rate": 0.5, "neighborhood.max_evaluations": 9}),
    ],
)
def test_the_recipe_from_the_snapshot_equals_hydras(algorithm, overrides):
    request = {"algorithm": algorithm, **overrides}
    assert Recipe.of(*options.released_config(request)) == python_composer().compose(request).recipe


@pytest.mark.parametrize("cell", options.cells_of("table2")[-4:], ids=str)
def test_the_configuration_from_the_snapshot_equals_that_of_a_sweep(cell):
    composed = Configuration.of(python_composer().compose(cell).recipe)
    assert Configuration.released(**cell) == composed


VALUES = [
    ["seed=3", "budget.seconds=1e-2", "instances=[ft06,'a b']", "workers=null"],
    ["+extra.depth=1", "extra.depth=2", "~seed", "++repeats=4", "+crossover={rate:0.1}"],
]


@pytest.mark.parametrize(
    "pick",
    [f"{group}={name}" for group in ALL_GROUPS for name in options.names(group)],
)
def test_jobs_that_share_their_options_get_hydras_config(pick):
    composer = Composer(loader_of(CONF))
    for values in VALUES:
        overrides = from_arguments([*values[:2], pick, *values[2:]])
        assert composer.compose(overrides) == composer._alone(overrides, 0)
        interpolates = pick in ("init=warm", "algorithm=imported")
        assert (composer._with_shared_options(overrides) is None) == interpolates


@pytest.mark.parametrize("word", ["crossover.rat=1", "+seed=1", "~nothing", "crossover=ppz"])
def test_and_hydras_errors(word):
    composer = Composer(loader_of(CONF))
    with pytest.raises(JsspError) as shared:
        composer.compose(from_arguments([word]))
    with pytest.raises(JsspError) as alone:
        composer.load([word])
    assert str(shared.value) == str(alone.value)
