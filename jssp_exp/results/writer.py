"""Appending rows to a results folder."""

import time
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from jssp_exp.results.files import write_atomically
from jssp_exp.results.parts import results_folder
from jssp_exp.results.schema import SCALAR_COLUMNS, SCHEMA

MOST_ROWS = 1000
MOST_BYTES = 2_000_000
# Every write redoes the open part. Waiting this many times its cost keeps it a small share.
REST_FACTOR = 50
LONGEST_REST = 1.0


class PartWriter:
    """Owns its part files and replaces them whole, so writers need no lock."""

    def __init__(self, runs_dir: Path) -> None:
        self._folder = results_folder(runs_dir)
        # The open part's path, its stored rows and the waiting ones. They change in one
        # assignment, so that a flush that a signal cuts short can be done again.
        self._state: tuple[Path, list[pa.Table], list[dict[str, Any]]] = self._new_path(), [], []
        self._rested_at = 0.0

    def _new_path(self) -> Path:
        return self._folder / f"part-{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:12]}.parquet"

    def add(self, row: dict[str, Any]) -> None:
        self._state[2].append(row)

    def is_due(self) -> bool:
        _load_arrow()
        return time.monotonic() >= self._rested_at or len(self._state[2]) >= MOST_ROWS

    def flush(self) -> None:
        path, stored, waiting = self._state
        if not waiting:
            return
        began = time.monotonic()
        table = pa.concat_tables([*stored, pa.Table.from_pylist(waiting, SCHEMA)]).combine_chunks()
        write_atomically(path, part_bytes(table))
        is_full = len(table) >= MOST_ROWS or table.nbytes >= MOST_BYTES
        self._state = (self._new_path(), [], []) if is_full else (path, [table], [])
        now = time.monotonic()
        self._rested_at = now + min(LONGEST_REST, REST_FACTOR * (now - began))


@cache
def _load_arrow() -> None:
    """Arrow imports pandas at its first conversion. That can pass while the first run goes on."""
    pa.array([0])


def part_bytes(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(
        table, sink, compression="zstd", use_dictionary=SCALAR_COLUMNS, write_page_checksum=True
    )
    return sink.getvalue().to_pybytes()
