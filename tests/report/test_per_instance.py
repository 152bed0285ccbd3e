"""The table of makespans by instance shows the best in bold in every format."""

import io
import re

import openpyxl
import pandas as pd
import pytest
from made_up_runs import rows
from support import store

from jssp_exp import JsspError
from jssp_exp.cli.report import main
from jssp_exp.report import compare


@pytest.fixture
def runs(tmp_path):
    """On ft10, `wild` has the best run and `steady` the best mean."""
    made = rows("wild", 0, ft06=66, ft10=940) + rows("wild", 1, ft06=66, ft10=1106)
    made += rows("steady", 0, ft06=55, ft10=950) + rows("steady", 1, ft06=55, ft10=951)
    return store(tmp_path, made)


@pytest.fixture
def written(capsys):
    def call(runs, *arguments):
        main(["compare", "--per-instance", "--runs", str(runs), *map(str, arguments)])
        return capsys.readouterr().out

    return call


def test_the_values(runs):
    frame = compare(runs, per_instance=True)
    assert frame.label.tolist() == ["steady", "wild"] * 2
    assert frame.best.tolist() == [55, 66, 950, 940]
    assert frame["mean"].tolist() == [55, 66, 950.5, 1023]
    assert frame.deviation.tolist() == pytest.approx([0, 20, 2050 / 930, 10])
    assert frame.is_best.tolist() == [True, False, False, True]
    assert frame.is_best_mean.tolist() == [True, False, True, False]
    with pytest.raises(JsspError, match="neither --pairs nor --baseline"):
        compare(runs, per_instance=True, pairs=True)


@pytest.mark.parametrize(
    ("kind", "bold"),
    [("text", r"\*(\d\S*)"), ("markdown", r"\*\*([\d.]+)\*\*"), ("latex", r"\\textbf\{(.*?)\}")],
)
def test_the_best_is_bold(kind, bold, runs, written):
    shown = re.findall(bold, written(runs, "--format", kind))
    assert shown == ["55", "55.0", "0.00", "950.5", "2.20", "940", "1.10"]
    beside = written(runs, "--format", kind, "--published", "optalcp")
    assert "(published)" in beside and "600 s" in beside and "940" not in re.findall(bold, beside)


def test_a_workbook_has_bold_numbers_and_a_csv_has_flags(runs, written, tmp_path):
    written(runs, "--published", "cp_sat", "--output", tmp_path / "table.xlsx")
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    header, _, ft10, _ = book.worksheets[0]
    bold = {top.value: cell.value for top, cell in zip(header, ft10, strict=True) if cell.font.b}
    assert bold == {"cp_sat (published): makespan": 930, "cp_sat (published): %": 0}
    assert ft10[4].value == pytest.approx(2050 / 930)
    assert any("Time: 600 s" in note for (note,) in book["Notes"].values)
    table = pd.read_csv(io.StringIO(written(runs, "--published", "cp_sat", "--format", "csv")))
    assert table.query("instance == 'ft10' and is_best").published.tolist() == [True]


def test_a_run_without_a_schedule_leaves_the_mean_undefined_but_not_the_best(tmp_path, written):
    made = rows("a", 0, ft06=55, ft10=None) + rows("a", 1, ft06=None, ft10=None)
    frame = compare(store(tmp_path, made), per_instance=True)
    assert frame.is_best.tolist() == [True, False] and frame["mean"].isna().all()
    assert not frame.is_best_mean.any() and "found no schedule" in written(tmp_path)


def test_means_over_instances_never_mix_unequal_sets(tmp_path, written):
    store(tmp_path, rows("a", ft06=55, ft10=930, la01=999))
    (tmp_path / "paper.csv").write_text("instance,makespan\nft06,66\nft10,930")
    shown = written(tmp_path, "--published", tmp_path / "paper.csv")
    means = [line.split()[2:] for line in shown.splitlines() if line.startswith("Mean of")]
    assert means == [["3", "16.67"], ["2", "*0.00", "10.00"]]


def test_many_configurations_continue_in_further_tables(tmp_path, written):
    labels = [f"config{number} solver.folder=/{'long/' * number}" for number in range(20)]
    made = [
        row
        for index, label in enumerate(labels)
        for seed in (0, 1)
        for row in rows(label, seed, ft10=1000 + index)
    ]
    text, latex = (written(store(tmp_path, made), "--format", kind) for kind in ("text", "latex"))
    assert max(map(len, text.splitlines())) <= 100 and latex.count(r"\begin{table}") > 1
    assert all(f"{1000 + index}.0" in one for index in range(20) for one in (text, latex))
