"""Appending rows to a results folder."""

import time
from functools import cache, partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from jssp_exp.results.files import InUseError, rewrite, write_atomically
from jssp_exp.results.parts import DAMAGE, keys_of, opened, results_folder
from jssp_exp.results.schema import SCALAR_COLUMNS, SCHEMA

MOST_ROWS = 1000
MOST_BYTES = 2_000_000
# Every write redoes the open part. Waiting this many times its cost keeps it a small share.
REST_FACTOR = 50
LONGEST_REST = 1.0


class PartWriter:
    """Appends to a part of its own, from which others may take rows meanwhile."""

    def __init__(self, runs_dir: Path) -> None:
        self._folder = results_folder(runs_dir)
        self._path = self._new_path()
        self._waiting: list[dict[str, Any]] = []
        self._rested_at = 0.0

    def _new_path(self) -> Path:
        return self._folder / f"part-{new_stamp()}.parquet"

    def add(self, row: dict[str, Any]) -> None:
        self._waiting.append(row)

    def is_due(self) -> bool:
        _load_arrow()
        return time.monotonic() >= self._rested_at or len(self._waiting) >= MOST_ROWS

    def flush(self) -> None:
        if not self._waiting:
            return
        began = time.monotonic()
        rows = pa.Table.from_pylist(self._waiting, SCHEMA)
        try:
            rewrite(self._path, partial(_appended, rows))
        except (_Closed, InUseError):
            self._path = self._new_path()
            write_atomically(self._path, part_bytes(rows))
        self._waiting = []
        now = time.monotonic()
        self._rested_at = now + min(LONGEST_REST, REST_FACTOR * (now - began))


class _Closed(Exception):
    """The part takes no more rows."""


def _appended(rows: pa.Table, content: bytes | None) -> bytes | None:
    if content is None:
        return part_bytes(rows)
    try:
        stored = opened(content).read(use_threads=False)
    except DAMAGE:
        raise _Closed from None
    # A flush that a signal has cut short is done again.
    known = set(keys_of(stored))
    rows = rows.filter([key not in known for key in keys_of(rows)])
    if not len(rows):
        return None
    # Whoever has emptied a part may be about to delete it.
    if not 0 < len(stored) < MOST_ROWS or stored.nbytes >= MOST_BYTES:
        raise _Closed
    return part_bytes(pa.concat_tables([stored, rows]))


def new_stamp() -> str:
    return f"{time.strftime('%Y%m%d-%H%M%S')}-{uuid4().hex[:12]}"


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
