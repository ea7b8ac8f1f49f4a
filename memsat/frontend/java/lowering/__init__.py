"""Syntax trees to the code of methods, with types checked on the way.

Each module registers its rules with the builder when it is imported.
"""

from memsat.frontend.java.lowering import calls, lambdas, switches  # noqa: F401
from memsat.frontend.java.lowering.builder import Builder, Context
from memsat.frontend.java.lowering.methods import initialiser_code, method_code

__all__ = ["Builder", "Context", "initialiser_code", "method_code"]
