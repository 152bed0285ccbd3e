"""Published results beside stored runs, which they never pass for."""

import csv
import math

import pytest
from made_up_runs import notes, rows
from support import ROOT, store

from jssp_exp import JsspError
from jssp_exp.io.published.instance_and_makespan import ENGINES, read_csv, read_engine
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
    assert len(engines) == len(read_engine("cp_sat").figures) == 376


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


def test_what_is_odd_in_a_file_gets_a_word(runs, paper):
    theirs = paper(
        "instance,makespan,gap\nMT06,55\nft06.txt,55\nft10,900\nla01,-\nla02,655\nla99,1\n"
    )
    frame = compare(runs, published=theirs)
    assert frame.runs.tolist() == [0, 2] and frame.mean_deviation.tolist() == [0, 20]
    for word in (
        "ignored: gap.",
        "ignored: la99.",
        "twice, with one makespan: ft06.",
        "left out: ft10 900 < 930.",
        "no result for la01.",
        "leaves out 2 instances",
    ):
        assert word in notes(frame)
    assert len(compare(runs, published=theirs, per_instance=True)) == 3 + 1


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("instance,makespan\nft06,55\nFT06,56", "lists ft06 twice, with 55 and 56"),
        ("name,cmax\nft06,55", "no line names the columns instance and makespan"),
        ("", "no line names"),
        ("instance,makespan\n", "no row has a makespan"),
        ("instance,makespan,makespan\nft06,55,56", "two columns are named makespan"),
        ("instance,makespan\nft10,1,023", "line 2: 3 cells"),
        ('instance,makespan\nft10,"1,023"', "line 2: '1,023' .* decimals or thousands"),
        ("instance;makespan\nft10;1.023", "line 2: '1.023' .* decimals or thousands"),
        ("instance,makespan\nft10,good", "line 2: 'good' under makespan is not a number"),
        ("instance,makespan,seconds\nft10,930,-1", "'-1' under seconds"),
        ("instance,makespan\n,930", "line 2: the instance is missing"),
        ("instance,makespan\nta01,1231", "no result on the instances of these runs"),
        (b"PK\x03\x04\0\0\0\0", "save it as CSV"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(content, fault, runs, paper):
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
def test_files_as_people_save_them(content, paper):
    assert [one[:3] for one in read_csv(paper(content)).figures] == [("ft10", 930.5, 2)]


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
    with pytest.raises(JsspError, match="optalcp has no result"):
        compare(tmp_path, published="optalcp")
