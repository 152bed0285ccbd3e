from jssp_exp.results.folder import results_folder, runs_folder  # noqa: F401  # ALIAS
from jssp_exp.results.parquet import read_results

read_parts = read_results
