"""Published results in a comparison with stored runs, from which they stay distinct."""

import csv
import math

import pandas as pd
import pytest
from made_up_runs import notes, rows
from support import ROOT, store

from jssp_exp import JsspError
from jssp_exp.cli.report import main
from jssp_exp.io import InstanceNames, read_published
from jssp_exp.io.published.sources import ENGINES
from jssp_exp.problem.catalog import published_bounds
from jssp_exp.report import compare


@pytest.fixture
def runs(tmp_path):
    made = [row for seed in (0, 1) for row in rows("a", seed, ft06=66, ft10=1023, la01=666)]
    return store(tmp_path / "runs", made)


@pytest.fixture
def paper(tmp_path):
    def write(content, name="paper.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return write


def test_the_engines_cover_the_benchmarks_and_respect_their_bounds():
    with (ROOT / "instances/engines.csv").open() as file:
        engines = {row["instance"]: row for row in csv.DictReader(file)}
    for bounds in published_bounds().values():
        makespans = filter(None, (engines[bounds["instance"]][name] for name in ENGINES))
        assert all(int(one) >= int(bounds["lower_bound"]) for one in makespans)
    assert len(engines) == len(read_published("cp_sat", InstanceNames({}), {})[0].results) == 376


def test_published_results_are_marked_in_every_view(runs, paper):
    theirs = paper("instance,makespan\nft06,77\nft10,930\nla01,666\n")
    frame = compare(runs, published=f"optalcp,{theirs}").set_index("label")
    assert frame.mean_deviation.to_dict() == pytest.approx(
        {"optalcp (published)": 0, "a": 10, "paper (published)": 40 / 3}
    )
    assert frame.runs.to_dict() == {"optalcp (published)": 0, "a": 6, "paper (published)": 0}
    assert frame.published.tolist() == (frame.runs == 0).tolist()
    engine = frame.loc["optalcp (published)"]
    assert (engine.seconds, engine.hardware) == (600, "4-core Intel i7-1185G7")
    assert math.isnan(frame.seconds["paper (published)"])
    for view in ({}, {"pairs": True, "baseline": "optalcp"}, {"per_instance": True}):
        shown = compare(runs, published=["optalcp", theirs], **view)
        assert "optalcp (published)" in set(shown.label)
        assert "Time: 600 s. Hardware: 4-core" in notes(shown)
        assert "Time: not given. Hardware: not given." in notes(shown)


def test_a_large_instance_needs_only_its_fingerprint(tmp_path):
    """Whatever the user named it. CP-SAT found no schedule for this one."""
    (bounds,) = (row for row in published_bounds().values() if row["instance"] == "tai_1000_1000_1")
    best_known = int(bounds["best_known"])
    store(tmp_path, rows("a", changes={"fingerprint": bounds["fingerprint"]}, mine=2 * best_known))
    frame = compare(tmp_path, published="cp_sat")
    assert frame.mean_deviation.tolist() == pytest.approx([100, math.nan], nan_ok=True)
    assert f"mine {best_known} (was none)" in notes(frame) and "found no schedule" in notes(frame)


def test_one_published_figure_is_not_tested_against_seeds(runs):
    frame = compare(runs, instances="ft10", published="cp_sat")
    assert frame.wins.tolist() == [2, 0] and frame.p_holm.isna().all()


def test_ignored_and_missing_results_get_notes(runs, paper):
    theirs = paper(
        "instance,makespan,gap\nMT06,55,0\nft06.txt,55\nft10,900\nla01,-\nla02,655\nla99,1\n"
    )
    frame = compare(runs, published=theirs)
    assert frame.runs.tolist() == [0, 2] and frame.mean_deviation.tolist() == [0, 20]
    for word in (
        "Ignored columns of paper.csv: gap.",
        "ignored: la99.",
        "twice with the same makespan for paper: ft06.",
        "below the lower bound: ft10 900 < 930.",
        "No result of paper on la01.",
        "leaves out 2 instances",
    ):
        assert word in notes(frame)
    assert len(compare(runs, published=theirs, per_instance=True)) == 3 + 1


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("instance,makespan\nft06,55\nFT06,56", "lists ft06 twice, with 55 and 56"),
        ("title,cmax\nmine,55", "no table was found that names a benchmark.*title,cmax"),
        ("", "the file is empty"),
        ("instance,makespan\n", "no row has a makespan"),
        ("instance,makespan,makespan\nft06,55,56", "two columns are named makespan"),
        ("instance,makespan\nft10,1,023", "line 2: 3 cells"),
        ('instance,makespan\nshop,"1,023"', "line 2, .* 1,023 .* decimals or thousands"),
        ("instance;makespan\nshop;1.023", "line 2, .* 1.023 .* decimals or thousands"),
        ("instance,makespan\nft10,good", "line 2, column makespan: .* 'good' is not a number"),
        ("instance,makespan,seconds\nft10,930,-1", "column seconds: the time -1 is negative"),
        ("instance,makespan\n,930", "line 2: the instance is missing"),
        ("instance,makespan\nta01,1231", "No result of paper on ft06, ft10, shop"),
        (b"PK\x03\x04\0\0\0\0", "cannot be unpacked"),
    ],
)
def test_what_is_unreadable_or_ambiguous_is_refused(content, fault, tmp_path, paper):
    runs = store(tmp_path / "runs", rows("a", ft06=66, ft10=1023, shop=1000))
    with pytest.raises(JsspError, match=fault):
        compare(runs, published=paper(content))


@pytest.mark.parametrize(
    "content",
    [
        "instance,makespan,seconds\nft10,930.5,2\n",
        "\ufeffTable 3\r\n\r\nSeconds; Instance ;MAKESPAN\r\n2;ft10;930,5\r\n;;\r\n",
        "instance\tmakespan\tseconds\nft10\t930.5*\t2\n".encode("utf-16"),
    ],
)
def test_files_as_people_save_them(content, runs, paper):
    assert theirs_in(runs, paper(content), "instance", "best", "seconds") == [["ft10", 930.5, 2]]


def theirs_in(runs, source, *columns, **keys):
    frame = compare(runs, published=source, per_instance=True, **keys)
    return frame[frame.published][list(columns)].to_numpy().tolist()


SEEDS = """instance,arm,seed,cmax,status
ft10,GA,0,950,ok
ft10,GA,1,970,ok
ft10,GA,2,935,INFEASIBLE
ft10,GA,3,0,ok
ft10,TS,0,930,ok
ft10,MIP,0,unsolved,ok
"""


def test_seeds_give_a_mean_and_a_best_without_those_that_failed(runs, paper):
    assert theirs_in(runs, paper(SEEDS), "label", "best", "mean", "runs") == [
        ["GA (published)", 950, 960, 0],
        ["TS (published)", 930, 930, 0],
    ]
    frame = compare(runs, published=paper(SEEDS)).set_index("label")
    assert frame.mean_deviation["GA (published)"] == pytest.approx(100 * 30 / 930)
    for word in (
        "Mean and best of 2 seeds",
        "of GA that are marked as unsolved or infeasible: ft10 (1 run)",
        "lower bound: ft10 0 < 930",
        "No result of MIP on ft06, ft10, la01.",
        "of MIP that are marked as unsolved or infeasible: ft10.",
    ):
        assert word in notes(frame)


def test_the_methods_of_a_table_share_their_notes(runs, paper):
    shown = notes(compare(runs, published=paper("name,GA,TS\nft06,57,56\nft10,951,940")))
    assert "Not run or checked here: GA, TS, from paper.csv. Time: not given." in shown
    assert "No result of GA, TS on la01." in shown


def test_a_published_mean_and_best_are_both_shown(runs, paper, capsys):
    theirs = paper("Problem,Best,Avg\nft10,937,951.4\nft06,55,55\n")
    main(["compare", "--runs", str(runs), "--per-instance", "--published", str(theirs)])
    (line,) = (one for one in capsys.readouterr().out.splitlines() if one.startswith("ft10"))
    assert line.replace("*", "").split()[-5:-2] == ["937", "951.4", "2.30"]


def test_rows_that_an_unknown_column_tells_apart_get_its_name(runs, paper):
    theirs = paper("Instanz,Art,Cmax\nft10,A,950\nft10,B,970\n")
    with pytest.raises(JsspError, match=r"--published-columns method=Art, .* seed=row"):
        compare(runs, published=theirs)
    assert theirs_in(runs, theirs, "mean", published_columns="method=Art") == [[950], [970]]
    assert theirs_in(runs, theirs, "mean", published_columns={"seed": "row"}) == [[960]]


def test_the_flag_names_the_columns_of_the_tables_that_have_them(runs, paper, capsys):
    one, other = paper("Problem,UB,Ours\nft10,940,950\n"), paper("instance,GA\nft10,960", "b.csv")
    words = ["compare", "--runs", str(runs), "--published", f"{one},{other},cp_sat"]
    main([*words, "--published-columns", "instance=Problem,makespan=UB"])
    shown = capsys.readouterr().out
    assert "column UB" in shown and "GA (published)" in shown and "Ours (" not in shown
    with pytest.raises(JsspError, match=r"'Our' \(did you mean Ours\?\) among Problem, UB, Ours"):
        compare(runs, published=one, published_columns="makespan=Our")
    for source, fault in ("cp_sat", "not for engines"), ((), "needs a table"):
        with pytest.raises(JsspError, match=fault):
            compare(runs, published=source, published_columns="makespan=Ours")


def test_a_dataframe_is_a_table(runs):
    wide = pd.DataFrame({"GA": [57, 950], "TS": [55, math.nan]}, index=["ft06", "FT 10"])
    expected = [["GA (published)", 57], ["TS (published)", 55], ["GA (published)", 950]]
    assert theirs_in(runs, wide, "label", "best") == expected
    long = wide.reset_index(names="instance").melt("instance", var_name="method")
    assert theirs_in(runs, long, "label", "best") == expected
    both = theirs_in(runs, [wide, long], "label", published_columns={"makespan": "GA"})
    assert both[:3] == [["table 1 GA (published)"], ["table 2 GA (published)"], ["TS (published)"]]


def test_sources_are_refused_by_name(runs, paper):
    with pytest.raises(JsspError, match=r"'cpsat' \(did you mean cp_sat"):
        compare(runs, published="cpsat")
    with pytest.raises(JsspError, match="two published sources are named optalcp"):
        compare(runs, published=["optalcp", paper("instance,makespan\nft06,55", "optalcp.csv")])
    apart = [paper(f"instance,makespan\n{name},999", f"{name}.csv") for name in ("ft06", "ft10")]
    with pytest.raises(JsspError, match="share no instance"):
        compare(runs, published=apart)


def test_a_users_instance_is_compared_in_its_own_units(tmp_path, paper):
    store(tmp_path, rows("a", changes={"ticks_per_unit": 100}, Shop=1000))
    frame = compare(tmp_path, published=paper("instance,makespan\nshop,12.5"), per_instance=True)
    assert (frame.best.tolist(), frame.deviation.tolist()) == ([10, 12.5], [0, 25])
    with pytest.raises(JsspError, match="No result of optalcp on Shop"):
        compare(tmp_path, published="optalcp")
