"""jssp-report verify finds faulty rows, and reports work without copies of the instances."""

import io
from datetime import UTC, datetime

import pandas as pd
import pytest
from made_up_runs import one_job_at_a_time
from support import made_up, run, store

from jssp_exp import JsspError, load_instance
from jssp_exp.cli.report import main
from jssp_exp.io import locating
from jssp_exp.problem.catalog import bundled
from jssp_exp.report import compare, schedule
from jssp_exp.results.store import Store


@pytest.fixture
def verify(capsys):
    def call(runs, *arguments):
        """Return the exit code and the output."""
        try:
            main(["verify", "--runs", str(runs), "--format", "markdown", *map(str, arguments)])
        except SystemExit as stop:
            return stop.code, "".join(capsys.readouterr())
        return 0, capsys.readouterr().out

    return call


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda row: {"makespan": row["makespan"] - 1}, "not at its makespan"),
        (lambda row: {"start_times": [0] * len(row["start_times"])}, "starts before"),
        (lambda row: {"start_times": None}, "0 start times"),
        (lambda row: {"lower_bound": row["makespan"] + 1}, "below the lower bound"),
        (lambda row: {"deviation": 0.0}, "the deviation is 0.0"),
    ],
)
def test_verify_flags_what_is_wrong(change, fault, verify, tmp_path):
    good, bad = (made_up(label, "ft06", **one_job_at_a_time(bundled("ft06"))) for label in "ab")
    code, shown = verify(store(tmp_path, [good, bad | change(bad)]))
    assert code == 1 and "2 runs: 1 fault" in shown and fault in shown


def test_a_damaged_file_is_a_fault_even_if_it_is_the_only_one(verify, tmp_path):
    (tmp_path / "results").mkdir()
    (tmp_path / "results/part-1.parquet").write_bytes(b"PAR1")
    code, shown = verify(tmp_path)
    assert code == 1 and "part-1.parquet | the file is damaged" in shown


def twice(folder, delay, **changes):
    """Store one run twice, the second time with all start times later by `delay`."""
    first = made_up("a", "ft06", **one_job_at_a_time(bundled("ft06")), **changes)
    starts = [time + delay for time in first["start_times"]]
    second = made_up("a", "ft06", first["makespan"] + delay, start_times=starts, **changes)
    return store(store(folder, [first]), [second])


def test_one_run_with_two_makespans_is_a_fault_wherever_its_rows_are_stored(verify, tmp_path):
    runs = twice(tmp_path / "runs", 1)
    code, shown = verify(runs)
    assert code == 1 and "1 fault" in shown and "2 times, with the makespans 197 and 198" in shown
    Store(runs)
    assert len(pd.read_parquet(runs / "results")) == 1 and verify(runs) == (code, shown)
    run("jssp-runs copy copy", tmp_path)
    assert verify(tmp_path / "copy") == (code, shown)


def test_one_run_with_two_schedules_is_a_fault(verify, tmp_path):
    row = made_up("a", "ft06", **one_job_at_a_time(bundled("ft06")))
    earlier = [*row["start_times"][:6], row["start_times"][6] - 1, *row["start_times"][7:]]
    code, shown = verify(store(tmp_path, [row, row | {"start_times": earlier}]))
    assert code == 1 and "1 fault" in shown and "with different schedules" in shown


def test_rows_that_agree_or_depend_on_the_clock_are_no_fault(verify, tmp_path):
    assert verify(twice(tmp_path / "same", 0))[0] == 0
    assert verify(twice(tmp_path / "timed", 1, budget_seconds=5.0))[0] == 0


def test_redoing_a_run_settles_its_disagreement(verify, tmp_path):
    sweep = Store(twice(tmp_path, 1))
    assert sweep.retire(list(sweep.scores), datetime.now(UTC)) == 1
    store(tmp_path, [made_up("a", "ft06", **one_job_at_a_time(bundled("ft06")))])
    assert verify(tmp_path)[0] == 0


def write_instance(path, first_duration):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"2 3\n0 {first_duration} 1 20 2 10\n2 30 1 10 0 20\n")
    return path


@pytest.fixture
def records(tmp_path):
    """Store a run 20% below the best known, whose instance is only in the folder `download`."""
    shop = load_instance(write_instance(tmp_path / "download/deep/shop.txt", 10))
    row = made_up("mine", "shop", **one_job_at_a_time(shop), fingerprint=shop.fingerprint)
    return store(tmp_path / "records", [row | {"best_known": 125, "deviation": -20.0}])


@pytest.mark.parametrize("path", ["download", "download/deep/shop.txt", "down*/*/*.txt", "*d"])
def test_a_result_below_the_best_known_is_good_news(path, records, verify, tmp_path):
    code, shown = verify(records, "--instances", tmp_path / path)
    assert code == 0 and "all is in order" in shown and "Good news: 1 feasible" in shown
    assert "100 is 20% below the best known 125" in shown
    _, csv = verify(records, "--instances", tmp_path / path, "--format", "csv")
    assert pd.read_csv(io.StringIO(csv)).kind.tolist() == ["below best known"]


def test_what_could_not_be_checked_never_passes(records, verify, tmp_path):
    code, shown = verify(records)
    assert code == 1 and "Checked 0 of 1 run" in shown and "Good news" not in shown
    assert "no copy of these instances: shop" in shown and "Add --instances" in shown
    write_instance(tmp_path / "other/shop.txt", 11)
    (tmp_path / "other/notes.txt").write_text("no instance")
    code, shown = verify(records, "--instances", tmp_path / "other")
    assert code == 1 and "Nor were they found" in shown and "notes.txt" in shown
    code, shown = verify(records, "--instances", tmp_path / "typo")
    assert code == 1 and "typo names no file" in shown


def test_no_file_is_read_needlessly(records, verify, tmp_path, monkeypatch):
    read, read_file = [], locating.read_instance_file
    monkeypatch.setattr(
        locating, "read_instance_file", lambda path: read.append(path.name) or read_file(path)
    )
    download = tmp_path / "download"
    write_instance(download / "a.txt", 1)
    write_instance(download / "ta01.txt", 2)
    assert verify(records, "--instances", download)[0] == 0 and read == ["shop.txt"]
    (download / "deep/shop.txt").rename(download / "renamed.txt")
    assert verify(records, "--instances", download)[0] == 0
    assert read[1:] == ["a.txt", "renamed.txt"]
    (download / "renamed.txt").rename(download / "ta02.txt")
    assert verify(records, "--instances", download)[0] == 1
    assert verify(records, "--instances", download / "ta02.txt")[0] == 0


def test_other_reports_need_no_copies(records, tmp_path):
    file = tmp_path / "download/deep/shop.txt"
    assert compare(records).mean_deviation.item() == -20
    main(["html", "--runs", str(records), "--output", str(tmp_path / "page.html")])
    assert "It needs the file of shop" in (tmp_path / "page.html").read_text()
    assert schedule(str(file), records).end.max() == 100
    main(["gantt", str(file), "--runs", str(records), "--output", str(tmp_path / "chart.svg")])
    assert "shop: makespan 100 (best known 125)" in (tmp_path / "chart.svg").read_text()
    with pytest.raises(JsspError, match="no copy of shop; give its file"):
        schedule("shop", records)
    file.write_text("")
    with pytest.raises(JsspError, match="the file is empty"):
        schedule(str(file), records)
