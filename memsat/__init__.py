"""Decide what a small concurrent program may do under a memory model."""

__version__ = "0.1.0"
