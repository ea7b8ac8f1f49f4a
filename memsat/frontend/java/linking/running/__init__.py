"""Runs the threads of a large test on concrete values, so that less is left to the solver."""
