"""Population and reference set update methods (section 2.8 of the paper), and BNP."""

from jssp_exp.elements.update.bnp import BestNonPenalized
from jssp_exp.elements.update.mutation import StaticMutation, VariableMutation
from jssp_exp.elements.update.refset import ReferenceSet

__all__ = ["BestNonPenalized", "ReferenceSet", "StaticMutation", "VariableMutation"]
