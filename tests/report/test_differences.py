"""The sizes of differences, their intervals, and the findings of Table 2."""

import math

import numpy as np
import pytest
from made_up_runs import CX, HSS, IMPORTED, notes, rows
from scipy import stats
from support import ROOT, store

from jssp_exp.report import compare, differences, table2
from jssp_exp.report.plots.labels import ShortLabels
from jssp_exp.report.statistics import critical_difference
from jssp_exp.report.tables.table2_findings import finding_of


def paired(rng, studies, instances, seeds):
    """True differences of 0.5 on average, which vary between instances, and each run's noise."""
    own = rng.normal(0.5, 0.4, (studies, instances, 1))
    return own, own + rng.normal(0, 1, (studies, instances, seeds))


def test_each_interval_covers_the_truth_that_it_is_about():
    own, runs = paired(np.random.default_rng(0), 4000, 19, 3)
    for over, truth in ("instances", 0.5), ("seeds", own.mean(axis=(1, 2))):
        _, low, high = differences.interval(differences.sample(runs, over))
        assert ((low <= truth) & (truth <= high)).mean() == pytest.approx(0.95, abs=0.01)


def test_the_needed_runs_give_the_width_that_was_asked_for():
    rng = np.random.default_rng(1)
    needs = [differences.needed(one, "instances", 0.3) for one in paired(rng, 200, 19, 3)[1]]
    instances, seeds = np.median(needs, axis=0).round().astype(int)
    for shape in (instances, 3), (19, seeds):
        mean, low, _ = differences.interval(paired(rng, 1000, *shape)[1].mean(axis=2))
        assert (mean - low).mean() == pytest.approx(0.3, abs=0.03)
    _, runs = paired(rng, 1, 19, 50)
    assert differences.needed(runs[0], "instances", 0.05).seeds == math.inf


@pytest.mark.parametrize(
    ("low", "high", "claimed", "finding"),
    [
        (-2, -1, 3, "reversed"),
        (-1, 2, 3, "smaller"),
        (1, 2, 3, "smaller"),
        (1, 4, 3, "as claimed"),
        (4, 5, 3, "as claimed"),
        (-1, 4, 3, "open"),
        (-1, 1, math.nan, "open"),
        (math.nan, math.nan, 3, None),
    ],
)
def test_findings(low, high, claimed, finding):
    assert finding_of(low, high, claimed) == finding


def test_table_2_measures_a_rival_as_the_paper_does(tmp_path):
    made = rows(HSS, ft10=1000, la21=2000, yn4=3000) + rows(CX, ft10=1020, la21=2040, yn4=3000)
    frame = table2(store(tmp_path, made)).set_index(["element", "algorithm"])
    cx, wanted = frame.loc["cx", "ss"], stats.ttest_1samp([1, 2, 0], 0).confidence_interval()
    assert [cx.claimed, cx.difference, cx.low, cx.high] == pytest.approx([0.51, 1, *wanted])
    assert (cx.finding, cx.over, cx.instances_needed) == ("open", "instances", 7)
    assert frame.finding.count() == 1 and "over the 3 instances" in notes(frame)
    assert table2(tmp_path, over="seeds").finding.isna().all()


def test_the_stored_study_agrees_with_figures_worked_out_apart():
    frame = table2(ROOT / "runs/reference", seeds="0-2").set_index(["element", "algorithm"])
    own = frame.loc[[("rand", "ga"), ("all", "ss"), ("sm", "ga"), ("gtx", "ga")]]
    assert own.difference.round(2).tolist() == [-0.17, 0.69, -0.2, -0.64]
    assert (own.high - own.difference).round(2).tolist() == [0.2, 0.68, 0.31, 0.62]
    assert own.finding.tolist() == ["smaller", "as claimed", "open", "reversed"]
    assert frame.finding[frame.paper.notna()].count() == 26


def test_compare_gives_each_entry_less_the_baseline(tmp_path):
    made = [row for seed in (0, 1) for row in rows("a", seed, one=100, two=100)]
    made += rows("b", 0, one=101, two=105) + rows("b", 1, one=103, two=107)
    frame = compare(store(tmp_path, made))
    assert frame.difference.tolist() == [0, 4] and "over the 2 instances" in notes(frame)
    assert frame.high[1] - 4 == pytest.approx(12.706 * 2, rel=1e-4)
    assert "b, about 5 instances" in notes(frame)
    seeds = compare(tmp_path, baseline="b", over="seeds")
    assert [seeds.difference[0], seeds.low[0]] == pytest.approx([-4, -4 - 12.706], rel=1e-4)
    assert "over the 2 seeds" in notes(seeds) and set(compare(tmp_path, instances="one").over) == {
        "seeds"
    }
    assert compare(tmp_path, pairs=True).difference.tolist() == [-4]


def test_what_has_no_spread_or_no_schedule_gets_no_interval(tmp_path):
    made = rows("a", 0, one=100) + rows("a", 1, one=102) + rows("file", 0, IMPORTED, one=110)
    made += rows("none", 0, one=None) + rows("none", 1, one=105)
    frame = compare(store(tmp_path, made)).set_index("label")
    assert frame.difference.dropna().tolist() == [0, 9] and frame.low.count() == 1


def test_the_critical_difference_is_that_of_demsars_example():
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)


def test_long_labels_lose_what_their_algorithm_shares():
    long = "neighborhood.max_evaluations=500"
    labels = [f"ga {long} a=1", f"ga b=2 {long} a=1", f"ss {long}", "auto a=1", "auto a=1 b=2"]
    short = ShortLabels(labels)
    assert [short.of(one) for one in labels] == ["ga", "ga b=2", *labels[2:]]
