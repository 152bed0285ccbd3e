"""The committed study, which is also the proof that stored results keep opening."""

import pandas as pd
import pytest
from support import ROOT

from jssp_exp import load_results, solve
from jssp_exp.cli.report import main
from jssp_exp.report import table2, table4
from jssp_exp.results.schema import SCHEMA
from jssp_exp.search import SEARCH_REVISION

REFERENCE = ROOT / "runs/reference"


def test_it_opens_whole_and_verifies(capsys):
    runs = load_results(REFERENCE)
    assert list(runs) == SCHEMA.names
    assert len(runs) == len(pd.read_parquet(REFERENCE / "results")) == 30 * 19 * 3 + 2 * 143 + 162
    main(["verify", "--runs", str(REFERENCE)])
    assert "all is in order" in capsys.readouterr().out
    assert sum(path.stat().st_size for path in REFERENCE.rglob("*")) < 15_000_000


def test_both_tables_are_complete():
    cells, families = table2(REFERENCE), table4(REFERENCE, add=["memetic"])
    assert cells.deviation.notna().all() and set(cells.seeds) == {3}
    assert families.dev_bks.notna().all() and families.instances.sum() == 3 * 162
    assert "jssp-exp" not in " ".join(cells.attrs["notes"] + families.attrs["notes"])


@pytest.mark.parametrize("command", ["table2", "table4 --add memetic"])
def test_the_reproduction_page_shows_these_very_tables(command, capsys):
    main([*command.split(), "--runs", str(REFERENCE), "--format", "markdown"])
    rows = [line for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
    page = (ROOT / "docs/reproduction.md").read_text()
    assert rows and [row for row in rows if row not in page] == []


def test_short_runs_are_redone_exactly():
    runs = load_results(REFERENCE).query("algorithm != 'memetic'")
    if SEARCH_REVISION not in set(runs.search_revision):
        pytest.skip("the study was made with an earlier search revision")
    shortest = runs[runs.evaluations > 50_000].sort_values("evaluations").groupby("label").head(1)
    chosen = shortest[~shortest.label.str.contains(".", regex=False)].head(12)
    assert len(chosen) == 12
    for run in chosen.itertuples():
        overrides = dict(word.split("=") for word in run.label.split()[1:])
        again = solve(run.instance, run.algorithm, seed=run.seed, overrides=overrides)
        assert (again.start_times, again.evaluations) == (list(run.start_times), run.evaluations)
