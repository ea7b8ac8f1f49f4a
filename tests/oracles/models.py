"""One way in to the oracle of each model."""

from tests.oracles import interleavings, java, serialisations

MODELS = ("sc", *serialisations.MODELS, *java.MODELS)


def behaviour(program, model, unroll=2, guesses=()):
    """What `program` can do. `guesses` are the values that may come out of thin air."""
    if model == "sc":
        return interleavings.explore(program, unroll)
    oracle = java if model in java.MODELS else serialisations
    return oracle.explore(program, model, unroll, guesses)
