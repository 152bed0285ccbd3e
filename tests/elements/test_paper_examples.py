"""The worked examples of the paper's Figures 4 and 5."""

import numpy as np
import pytest
from support import PAPER_SHOP, genes, new_search

from jssp_exp.elements.crossover import operators
from jssp_exp.kernels.decoding import shop_of

SHOP = shop_of(PAPER_SHOP)
FIRST = np.array(genes("1 3 2 1 3 2 2 1 3"), np.int32)
SECOND = np.array(genes("2 1 3 3 2 1 1 3 2"), np.int32)
SECOND.setflags(write=False)


def test_figure_4_hamming_distance():
    search = new_search(PAPER_SHOP, distance="hamd")
    one, other = search.evaluate(FIRST), search.evaluate(genes("3 1 1 2 2 3 1 2 3"))
    assert search.distance(one, other) == pytest.approx(3 / 9)


def test_figure_5_ppx():
    donors = np.array([0, 1, 1, 0, 1, 0, 0, 1, 1], np.int32)
    child = operators.ppx(3, np.array([FIRST, SECOND]), donors)
    assert child.tolist() == genes("1 2 3 1 3 2 2 1 3")


def test_gox_and_gpmx_with_genes_3_to_5():
    assert operators.gox(SHOP, FIRST, SECOND, 2, 3).tolist() == genes("2 1 3 1 3 2 1 3 2")
    assert operators.gpmx(SHOP, FIRST, SECOND, 2, 3).tolist() == genes("1 3 2 1 3 2 1 3 2")


def test_a_wrapping_substring_keeps_the_donors_positions():
    assert operators.gox(SHOP, FIRST, SECOND, 7, 3).tolist() == genes("1 2 3 3 2 1 2 1 3")


def test_cx_alternates_cycles():
    # The cycles are the positions {1, 3, 2}, {4, 5, 6} and {7, 8, 9}.
    assert operators.cx(SHOP, FIRST, SECOND).tolist() == genes("1 3 2 3 2 1 2 1 3")
