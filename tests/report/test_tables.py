"""The arithmetic of Table 2, Table 4 and the ranking, on synthetic results."""

import math

import pytest
from made_up_runs import CX, HGA, HSS, NO_TRIPLES, notes, rows
from support import store

from jssp_exp import JsspError
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.problem.catalog import bounds, bundled_names
from jssp_exp.report import compare, table2, table4
from jssp_exp.report.tables.table2_statistics import cells


def test_the_cells_are_the_papers():
    frame = cells()
    own = frame[~frame.further]
    assert (len(own), own.config_id.nunique(), frame.config_id.nunique()) == (37, 28, 30)
    assert own.paper.notna().all() and frame[frame.further].paper.isna().all()


def test_a_cell_is_a_deviation_of_means(tmp_path):
    made = rows(HSS, ft10=1000, swv15=3000) + rows(CX, ft10=1200, swv15=3000)
    frame = table2(store(tmp_path, made + rows(NO_TRIPLES, ft10=960, swv15=3000)))
    by_label = frame.drop_duplicates("label").set_index("label")
    assert by_label.deviation.dropna().to_dict() == {"ss": 0, CX.label: 5, NO_TRIPLES.label: -1}
    assert by_label.above_best_known["ss"] == pytest.approx(50 * (70 / 930 + 115 / 2885))
    assert "These instances are not in this table: abz7" in notes(frame)
    assert "jssp-exp +experiment=table2 budget=paper " in notes(frame)


def test_budgets_revisions_and_unequal_sets_are_never_mixed(tmp_path):
    made = rows(HSS, ft10=1000, la19=1000, la21=5000) + rows(CX, ft10=1100, la19=1100)
    made += rows(HSS, seed=1, ft10=9000, la19=9000)
    made += rows(HSS, changes={"budget_evaluations": 500_000}, ft10=7000)
    made += rows(HSS, changes={"search_revision": 0}, ft10=8000)
    store(tmp_path, made)
    frame = table2(tmp_path)
    assert set(frame.mean_makespan.dropna()) == {1000, 1100}
    assert "10,000,000 evaluations, search revision 1; ft10, la19; seed 0" in notes(frame)
    assert "Other runs are stored" in notes(frame) and "repeats=2" in notes(frame)
    quick = table2(tmp_path, budget="quick")
    assert set(quick.mean_makespan.dropna()) == {7000} and "first look" in notes(quick)
    assert set(table2(tmp_path, revision=0).mean_makespan.dropna()) == {8000}
    assert set(table2(tmp_path, seeds=[1]).mean_makespan.dropna()) == {9000}
    with pytest.raises(JsspError, match="there are 500000, 10000000"):
        table2(tmp_path, budget="10s")


def test_intervals_tests_and_winners(tmp_path):
    hamd = Configuration.bundled("ss", distance="hamd")
    names = bundled_names("hard")[:6]
    made = []
    for seed in (0, 1):
        made += rows(HSS, seed, **dict.fromkeys(names, 2000 + 20 * seed))
        made += rows(hamd, seed, **dict.fromkeys(names, 1990 + 20 * seed))
        made += rows(CX, seed, **dict.fromkeys(names, 2010))
    frame = table2(store(tmp_path, made)).set_index(["element", "algorithm"])
    assert frame.interval["std", "ss"] == pytest.approx(100 * 12.706 * 10 / 2000, rel=1e-4)
    assert frame.p_holm["hamd", "ss"] == pytest.approx(2 * 2 / 2**6)
    assert frame.p_holm["cx", "ss"] == 1 and math.isnan(frame.p_holm["std", "ss"])
    distance = frame.loc["std", "ss"]
    assert (distance.paper_winner, distance.winner) == ("std", "hamd")
    assert distance.rank_correlation == pytest.approx(-1)


def test_table_4_is_a_mean_of_deviations(tmp_path):
    made = rows(HSS, 0, ft06=55, ft10=930, la01=666) + rows(HSS, 1, ft06=66, ft10=930, la01=666)
    made += rows("mine", changes={"budget_evaluations": 7}, ft06=110, ft10=930)
    frame = table4(store(tmp_path, made), add=["mine"]).set_index(["family", "algorithm"])
    ft = frame.loc["ft", "ss"]
    ft06, ft10 = (float(bounds()[name]["papers_mean"]) for name in ("ft06", "ft10"))
    assert (ft.instances, ft.paper_dev_bks) == (2, 0.29)
    assert [ft.dev_bks, ft.dev_best, ft.dev_avg] == pytest.approx(
        [5, 5, 50 * (60.5 / ft06 + 930 / ft10 - 2)]
    )
    assert ft.avg_nr == (int(bounds()["ft06"]["papers"]) + int(bounds()["ft10"]["papers"])) / 2
    assert frame.dev_bks["ft", "mine"] == 50 and math.isnan(frame.dev_bks["la", "mine"])
    assert table4(tmp_path, add=["mine"], budget="paper").dev_bks.max() == 50
    assert "other papers" in notes(frame) and "mine: 7 evaluations" in notes(frame)
    assert table4(tmp_path, best_of_seeds=True).dev_bks.max() == 0
    assert table4(tmp_path, per_instance=True).makespan.dropna().tolist() == [60.5, 930, 666]


def test_compare_ranks_on_what_is_shared(tmp_path):
    slow = Configuration.bundled("ss", **{"crossover.rate": 0.5})
    made = rows(HSS, ft06=55, shop=200, ft10=5000) + rows(slow, ft06=66, shop=200)
    made += rows(CX, ft06=77, shop=220) + rows(HGA, la01=700)
    frame = compare(store(tmp_path, made))
    assert frame.label.tolist() == ["ss", slow.label, CX.label]
    assert frame.mean_deviation.tolist() == pytest.approx([0, 10, 25])
    assert (frame.mean_rank.tolist(), frame.wins.tolist()) == ([1.25, 1.75, 3], [2, 1, 0])
    assert list(frame.loc[:, "friedman_p":"published"])[1:-1] == ["crossover", "crossover.rate"]
    assert "No best known makespan exists for shop" in notes(frame) and "are left out: ga" in notes(
        frame
    )
    assert compare(tmp_path, pairs=True).ties.tolist() == [1, 0, 0]
    assert compare(tmp_path, where={"crossover.rate": 0.5}).label.tolist() == [slow.label]
    assert compare(tmp_path, where="crossover.rate=.5,7", seeds="0-1").label.item() == slow.label
    assert compare(tmp_path, where={"crossover": "c*"}, instances="ft").mean_deviation.item() == 40


@pytest.mark.parametrize(
    ("made", "ranks"),
    [
        (rows("a", ft06=55), [1]),
        (rows("a", ft06=55) + rows("b", ft06=56), [1, 2]),
        ([row for label in "abc" for row in rows(label, ft06=55, ft10=930)], [2, 2, 2]),
        (rows("a", ft06=None, ft10=930) + rows("b", ft06=99, ft10=930), [1.25, 1.75]),
        (rows("a", shop=None), [1]),
        (rows("a", shop=0) + rows("b", shop=0), [1.5, 1.5]),
    ],
)
def test_compare_on_minimal_data(made, ranks, tmp_path):
    assert compare(store(tmp_path, made)).mean_rank.tolist() == ranks
    assert len(compare(tmp_path, pairs=True)) == math.comb(len(ranks), 2)


def test_compare_prefers_more_configurations_to_more_instances(tmp_path):
    made = [
        row for label in "ab" for seed in range(3) for row in rows(label, seed, ft10=950, la19=850)
    ]
    made += rows("a", ft06=55) + rows("b", ft06=55)
    made += rows("wide", **dict.fromkeys(bundled_names("dmu"), 9000))
    frame = compare(store(tmp_path, made))
    assert (frame.label.tolist(), frame.runs.tolist()) == (["a", "b"], [6, 6])


def test_the_best_stored_makespan_is_that_of_the_whole_folder(tmp_path):
    store(tmp_path, rows("a", shop=100) + rows("b", shop=150))
    assert compare(tmp_path, where={"label": "b"}).mean_deviation.item() == 50


def test_compare_keeps_budgets_apart(tmp_path):
    made = rows(HSS, ft10=930) + rows(HSS, changes={"budget_evaluations": 10}, ft10=1860)
    frame = compare(store(tmp_path, made))
    assert frame.label.tolist() == ["ss (10,000,000 evaluations)", "ss (10 evaluations)"]
    assert frame.mean_deviation.tolist() == [0, 100]
