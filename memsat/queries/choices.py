"""The solvers that `Options.solver` can name."""

from memsat.sat import SOLVERS, check_solver

__all__ = ["SOLVERS", "check_solver"]
