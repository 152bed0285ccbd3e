"""The standard form of OR-Library and its kin: rows of bare numbers, in a text or on sheets.

    instance ft06
    6 6
    2 1 0 3 1 6 3 7 5 3 4 6
    ...

The header `jobs machines` and the name are optional, and prose parts one instance from the next.
A row has a job's pairs of machine and duration. Two matrices and the counts of .fjs look the same
at first, so they are rival layouts of this format.
"""

from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.number_blocks import read_blocks, rows_of_numbers
from jssp_exp.io.parse.document import Document
from jssp_exp.io.reasons import Mismatch


def read(document: Document) -> list[Draft] | Mismatch:
    return read_blocks(document, rows_of_numbers) or Mismatch("there are no rows of numbers")
