"""Lists the instance formats in the order in which they are tried. Messages show their names."""

from jssp_exp.io.instances import arrays, blocks, nested, tables, two_sheets

INSTANCE_FORMATS = {
    ".npy": arrays.read,
    "JSON, Python, OPL and MiniZinc data": nested.read,
    "tables as text, CSV or xlsx": tables.read,
    "two sheets of matrices": two_sheets.read,
    "rows of machine and duration pairs, OR-Library, Taillard, two matrices and .fjs": blocks.read,
}
