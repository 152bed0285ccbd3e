"""The committed record schedules. `verify` cannot run here, as the instances are not bundled."""

import pytest
from support import ROOT

from jssp_exp import load_results
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.problem.catalog import published_bounds

RECORDS = ROOT / "runs/records"


@pytest.fixture(scope="module")
def records():
    return load_results(RECORDS)


def test_each_record_is_complete_and_beats_the_best_known_or_is_optimal(records):
    published = {row["fingerprint"]: row for row in published_bounds().values()}
    for run in records.itertuples():
        known = published[run.fingerprint]
        assert run.instance == known["instance"]
        bound, to_beat = int(known["lower_bound"]), int(known["unlisted"] or known["best_known"])
        assert run.makespan == bound or bound < run.makespan < to_beat
        assert len(run.start_times) == int(known["operations"])
    assert records.instance.str.startswith("tai_100_100_").sum() == 10


def test_the_records_are_reproducible_and_contain_no_instance(records):
    assert set(records.config_id) == {
        Configuration.bundled("anneal", **{"solver.spread": spread}).id
        for spread in (None, 1.2, 1.5)
    }
    assert records.budget_seconds.isna().all()
    files = [path for path in RECORDS.rglob("*") if path.is_file()]
    assert {path.suffix for path in files} == {".parquet"}
    assert sum(path.stat().st_size for path in files) <= 6_000_000


def test_the_page_lists_the_records(records):
    page = (ROOT / "docs/explanation/large-shops.md").read_text()
    for run in records.itertuples():
        known = published_bounds()[run.fingerprint]
        others = f"{known['best_known']} | {known['unlisted'] or '-'}"
        assert f"| {run.instance} | {others} | {run.makespan} |" in page
