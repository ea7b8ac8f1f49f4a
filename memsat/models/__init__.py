"""Memory models. This is the API in which the built-in ones are written, and yours can be."""

from memsat.models.execution import Execution, derived
from memsat.models.locking import lock_order, locks_properly
from memsat.models.model import Model, axiom, flag

__all__ = ["Execution", "Model", "axiom", "derived", "flag", "lock_order", "locks_properly"]
