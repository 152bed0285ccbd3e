"""CP-SAT under the name that stored configurations have."""

from jssp_exp.solvers.cpsat import CpSat

__all__ = ["CpSat"]
