"""The formats of tables of results, in the order in which they are tried."""

from jssp_exp.io.published import long_table, wide_table

RESULT_FORMATS = {
    "a column that names the method": long_table.read,
    "a column of makespans for each method": wide_table.read,
}
