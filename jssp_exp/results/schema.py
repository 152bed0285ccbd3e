"""The schema of the Parquet files. docs/reference/results.md explains the columns."""

import pyarrow as pa

# pandas takes the columns from the first file of a folder, so any change here is a new format.
FORMAT_VERSION = 1

SCHEMA = pa.schema(
    {
        "run_id": pa.string(),
        "config_id": pa.string(),
        "format_version": pa.int32(),
        "search_revision": pa.int32(),
        "label": pa.string(),
        "algorithm": pa.string(),
        "init": pa.string(),
        "distance": pa.string(),
        "selection": pa.string(),
        "crossover": pa.string(),
        "neighborhood": pa.string(),
        "update": pa.string(),
        "config": pa.string(),
        "instance": pa.string(),
        "family": pa.string(),
        "jobs": pa.int32(),
        "machines": pa.int32(),
        "fingerprint": pa.string(),
        "seed": pa.int64(),
        "budget_evaluations": pa.int64(),
        "budget_seconds": pa.float64(),
        "stop_at_bound": pa.bool_(),
        "evaluations": pa.int64(),
        "seconds": pa.float64(),
        "stop_reason": pa.string(),
        "makespan": pa.int64(),
        "best_known": pa.int64(),
        "lower_bound": pa.int64(),
        "deviation": pa.float64(),
        "ticks_per_unit": pa.int64(),
        "start_times": pa.list_(pa.int32()),
        "trace_evaluations": pa.list_(pa.int64()),
        "trace_seconds": pa.list_(pa.float32()),
        "trace_makespan": pa.list_(pa.int32()),
        "diversity_evaluations": pa.list_(pa.int64()),
        "diversity": pa.list_(pa.float32()),
        "package_version": pa.string(),
        "git_commit": pa.string(),
        "library_versions": pa.string(),
        "cpu": pa.string(),
        "created_at": pa.timestamp("us", tz="UTC"),
    }
)

SCALAR_COLUMNS = [field.name for field in SCHEMA if not pa.types.is_list(field.type)]
