"""Some runs as a folder of their own, packed for keeping."""

import logging
import shutil
from collections.abc import Set
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from jssp_exp.errors import JsspError
from jssp_exp.results.duplicates import DUPLICATES, disagreeing_runs
from jssp_exp.results.files import check_writable, patiently, write_atomically
from jssp_exp.results.instance_copies import InstanceCopies, at_hand
from jssp_exp.results.parts import keys_of, read_parts, results_folder
from jssp_exp.results.schema import SCHEMA
from jssp_exp.results.store import MARKS
from jssp_exp.results.writer import new_stamp
from jssp_exp.words import listed

log = logging.getLogger(__name__)
PART_BYTES = 64_000_000  # in memory; a reader holds one part at a time
# Schedules of one instance are alike, and so are the runs of one configuration.
_ORDER = [(name, "ascending") for name in ("instance", "label", "seed")]


def copy_runs(source: Path, run_ids: Set[str], destination: Path) -> None:
    """The destination appears whole, or not at all."""
    if destination.exists() or destination.is_symlink():
        raise JsspError(f"{destination} exists already; name a new folder")
    if destination.resolve().is_relative_to(results_folder(source).resolve()):
        raise JsspError(f"a copy in {results_folder(source)} would double its rows")
    draft = destination.with_name(f".{destination.name}.{new_stamp()}.tmp")
    check_writable(destination.parent)
    try:
        rows = _earliest_rows(source, run_ids)
        _copy_instances(rows, source, draft)
        for mark in (source / MARKS).glob("[!.]*"):
            write_atomically(draft / MARKS / mark.name, patiently(mark.read_bytes))
        _write_packed(rows, results_folder(draft))
        # So that `verify` finds in the copy what it finds here.
        disputed = disagreeing_runs(source, SCHEMA.names)
        if later := [own[1:] for own in disputed if own["run_id"][0].as_py() in run_ids]:
            _write_packed(pa.concat_tables(later).select(SCHEMA.names), draft / DUPLICATES)
        patiently(lambda: draft.rename(destination))
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _earliest_rows(source: Path, run_ids: Set[str]) -> pa.Table:
    wanted = pa.array(list(run_ids), pa.string())
    parts = [part.filter(pc.is_in(part["run_id"], wanted)) for part in read_parts(source)]
    rows = pa.concat_tables([SCHEMA.empty_table(), *parts])
    places: dict[str, int] = {}
    for place, (run_id, _) in sorted(enumerate(keys_of(rows)), key=lambda pair: pair[1]):
        places.setdefault(run_id, place)
    if lacking := len(run_ids - places.keys()):
        raise JsspError(
            f"{lacking} of the runs are in a damaged file or have just been removed, so nothing "
            "is copied; `jssp-report verify` names damaged files"
        )
    return rows.take(list(places.values()))


def _copy_instances(rows: pa.Table, source: Path, destination: Path) -> None:
    names = dict(zip(rows["fingerprint"].to_pylist(), rows["instance"].to_pylist(), strict=True))
    there, here, known = InstanceCopies(source), InstanceCopies(destination), at_hand(source)
    for key in names.keys() & known:
        for instance in there.under_all_names(key) or [there.find(key, names[key])]:
            here.save(instance)
    if lacking := {names[key] for key in names.keys() - known}:
        log.warning(f"{source} has no copy of {listed(lacking)}, so the new folder has none either")


def _write_packed(rows: pa.Table, folder: Path) -> None:
    rows = rows.sort_by(_ORDER)
    at_once = max(1, len(rows) * PART_BYTES // rows.nbytes)
    for first in range(0, len(rows), at_once):
        content = _packed(rows.slice(first, at_once))
        write_atomically(folder / f"part-{new_stamp()}.parquet", content)


def _packed(rows: pa.Table) -> bytes:
    """A third smaller than a sweep's parts, and far too slow for a part that is still growing."""
    # The numbers' high bytes barely vary, so each byte gets a stream of its own.
    lists = [f"{field.name}.list.element" for field in SCHEMA if pa.types.is_list(field.type)]
    split = dict.fromkeys([*lists, "seconds", "created_at"], "BYTE_STREAM_SPLIT")
    # As plain text, a column of long configs would be slow to pack and to read.
    texts = [field.name for field in SCHEMA if field.type == pa.string() and field.name != "run_id"]
    sink = pa.BufferOutputStream()
    pq.write_table(
        rows.combine_chunks(),
        sink,
        compression="zstd",
        compression_level=19,
        use_dictionary=texts,
        column_encoding=split,
        data_page_size=PART_BYTES,
        write_page_checksum=True,
    )
    return sink.getvalue().to_pybytes()
