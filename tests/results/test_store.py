import shutil
from datetime import UTC, datetime

import pandas as pd
import pyarrow.parquet as pq
import pytest
from support import made_up, store

from jssp_exp import JsspError, load_results
from jssp_exp.results import writer
from jssp_exp.results.schema import SCHEMA


def test_folders_merge_by_copying_and_the_earlier_twin_wins(tmp_path):
    early = datetime(2020, 1, 1, tzinfo=UTC)
    store(tmp_path / "a", [made_up("x", "ft06", 60), made_up("x", "ft10", 999)])
    store(tmp_path / "b", [made_up("x", "ft06", 58, created_at=early), made_up("y", "ft06", 57)])
    shutil.copytree(tmp_path / "b", tmp_path / "a", dirs_exist_ok=True)
    assert load_results(tmp_path / "a").makespan.tolist() == [58, 999, 57]


def test_stray_and_damaged_files_are_passed_over(tmp_path, caplog):
    store(tmp_path, [made_up("x", "ft06", 60)])
    for name in ("notes.txt", ".DS_Store", "._part.parquet", "empty.parquet"):
        (tmp_path / "results" / name).write_bytes(b"")
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "results/other.parquet")
    assert len(load_results(tmp_path)) == len(load_results(tmp_path / "results")) == 1
    assert (
        "empty.parquet is damaged" in caplog.text
        and "other.parquet does not contain" in caplog.text
    )
    assert len(list((tmp_path / "results").iterdir())) == 6


def test_a_newer_format_is_refused_by_name(tmp_path):
    store(tmp_path, [made_up("x", "ft06", 60)])
    pd.DataFrame({"format_version": [2]}).to_parquet(tmp_path / "results/future.parquet")
    with pytest.raises(JsspError, match=r"future.parquet has format_version 2.*upgrade"):
        load_results(tmp_path)


def test_parts_are_capped_and_share_one_schema(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "MAX_ROWS", 3)
    parts = writer.ResultWriter(tmp_path)
    for seed in range(7):
        parts.add(made_up("x", "ft06", 60, seed))
        parts.flush()
    tables = [pq.read_table(path) for path in (tmp_path / "results").iterdir()]
    assert sorted(map(len, tables)) == [1, 3, 3] and all(t.schema == SCHEMA for t in tables)


def test_one_name_for_two_instances_is_told_apart(tmp_path):
    store(tmp_path, [made_up("x", "shop", 1, fingerprint=mark * 12) for mark in "ab"])
    assert load_results(tmp_path).instance.tolist() == ["shop@aaaaaa", "shop@bbbbbb"]
