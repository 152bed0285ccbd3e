"""The stored runs as a DataFrame."""

import os
import shlex
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from jssp_exp.errors import JsspError, unknown
from jssp_exp.results.instance_copies import marked
from jssp_exp.results.parts import read_parts, results_folder, runs_folder
from jssp_exp.results.schema import SCALAR_COLUMNS, SCHEMA
from jssp_exp.results.unfinished import UNFINISHED, read_unfinished

_ALWAYS_READ = ("run_id", "created_at", "instance", "fingerprint", "label", "config_id")


def load_results(
    runs_dir: str | os.PathLike[str] = "runs", *, columns: Sequence[str] | None = None
) -> pd.DataFrame:
    """One row for each stored run, oldest first; of a run stored twice, the earlier.

    Unlike `pandas.read_parquet`, this passes over stray and damaged files.
    """
    columns = [columns] if isinstance(columns, str) else columns
    wanted = list(SCHEMA.names if columns is None else columns)
    if strangers := [name for name in wanted if name not in SCHEMA.names]:
        raise unknown("column", strangers[0], SCHEMA.names)
    folder = runs_folder(runs_dir)
    tables = list(read_parts(folder, list(dict.fromkeys([*wanted, *_ALWAYS_READ]))))
    if not sum(map(len, tables)):
        raise no_runs(folder)
    return _frame(tables, folder)[wanted]


def load_with_unfinished(folder: Path) -> pd.DataFrame:
    """The short columns, with a further row for each unfinished run's best schedule.

    Those rows bring their `start_times` along, since a run that goes on replaces its file.
    """
    tables = list(read_parts(folder, SCALAR_COLUMNS))
    for table in read_unfinished(folder, [*SCALAR_COLUMNS, "start_times"]):
        own_ids = [f"{run_id} {UNFINISHED}" for run_id in table["run_id"].to_pylist()]
        tables.append(table.set_column(0, "run_id", pa.array(own_ids, pa.string())))
    if not sum(map(len, tables)):
        raise no_runs(folder)
    return _frame(tables, folder)


def load_runs(runs_dir: Path, run_ids: Sequence[str]) -> pd.DataFrame:
    """Some runs with all their columns, in this order."""
    chosen = pa.array(run_ids, pa.string())
    tables = [part.filter(pc.is_in(part["run_id"], chosen)) for part in read_parts(runs_dir)]
    places = {run_id: place for place, run_id in enumerate(dict.fromkeys(run_ids))}
    runs = _frame(tables, runs_dir)
    return runs.sort_values("run_id", key=lambda ids: ids.map(places), ignore_index=True)


def _frame(tables: list[pa.Table], folder: Path) -> pd.DataFrame:
    runs = pa.concat_tables(tables, promote_options="default").to_pandas()
    runs.attrs["runs_dir"] = str(folder.absolute())  # where `rerun` finds a row's instance
    runs = runs.sort_values("created_at", kind="stable").drop_duplicates("run_id")
    # Folders from several machines may use one name for different things.
    _tell_apart(runs, "instance", "fingerprint")
    _tell_apart(runs, "label", "config_id")
    return runs.reset_index(drop=True)


def no_runs(folder: Path) -> JsspError:
    elsewhere = "" if folder == Path("runs") else " " + shlex.quote(f"runs_dir={folder}")
    return JsspError(
        f"no runs are stored in {results_folder(folder)}; make some with "
        f"`jssp-exp +experiment=table2 budget=quick{elsewhere}`, or with +experiment=table4"
    )


def load_lists(runs_dir: Path, run_ids: Collection[str], columns: Sequence[str]) -> pd.DataFrame:
    """Long columns of some runs, indexed by run, without holding those of all others."""
    chosen = pa.array(list(run_ids), pa.string())
    parts = read_parts(runs_dir, ["run_id", "created_at", *columns], on_damage=lambda path: None)
    tables = [part.filter(pc.is_in(part["run_id"], chosen)) for part in parts]
    if not tables or set(run_ids) - set(pa.concat_tables(tables)["run_id"].to_pylist()):
        raise JsspError(f"a file in {runs_dir} is damaged; `jssp-report verify` names it")
    runs = pa.concat_tables(tables).to_pandas().sort_values("created_at", kind="stable")
    return runs.drop_duplicates("run_id").set_index("run_id")[list(columns)]


def _tell_apart(runs: pd.DataFrame, name: str, identity: str) -> None:
    shared = runs.groupby(name)[identity].transform("nunique") > 1
    if shared.any():
        runs.loc[shared, name] = list(map(marked, runs[name][shared], runs[identity][shared]))
