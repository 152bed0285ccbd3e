"""What jssp-report verify finds."""

import pyarrow.parquet as pq
import pytest
from support import store

from jssp_exp.cli.report import main


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda row: {"makespan": row["makespan"] - 1}, "not at its makespan"),
        (lambda row: {"start_times": [0] * len(row["start_times"])}, "starts before"),
        (lambda row: {"lower_bound": row["makespan"] + 1}, "below the lower bound"),
        (lambda row: {"best_known": row["makespan"] + 1}, "below the best known"),
        (lambda row: {"deviation": 0.0}, "the deviation is 0.0"),
    ],
)
def test_verify_flags_what_is_wrong(change, finding, small_table2, tmp_path, capsys):
    good, bad = pq.read_table(small_table2 / "results").slice(0, 2).to_pylist()
    store(tmp_path, [good, bad | change(bad)])
    with pytest.raises(SystemExit) as stop:
        main(["verify", "--runs", str(tmp_path), "--format", "markdown"])
    shown = capsys.readouterr().out
    assert stop.value.code == 1 and "2 runs: 1 finding" in shown and finding in shown
