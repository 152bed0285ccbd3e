"""The formats of instances, in the order in which they are tried. Refusals list their names."""

from jssp_exp.io.instances import (
    long_or_wide_table,
    nested_data,
    numpy_array,
    standard,
    taillard,
    two_sheets,
)

INSTANCE_FORMATS = {
    ".npy": numpy_array.read,
    "JSON, Python, OPL and MiniZinc data": nested_data.read,
    "tables as text, CSV or xlsx": long_or_wide_table.read,
    "two sheets of matrices": two_sheets.read,
    "Taillard": taillard.read,
    "rows of machine and duration pairs, OR-Library, two matrices and .fjs": standard.read,
}
