"""The universe, and the bounds of each relation of an execution, from the guarded form."""

from memsat.bounds.shape import Shape

__all__ = ["Shape"]
