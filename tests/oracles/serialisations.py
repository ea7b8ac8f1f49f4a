"""Coherence, PRAM, causal and processor consistency, by searching for their serialisations.

A serialisation is a total order of some accesses in which each read sees the latest write.
"""

from itertools import pairwise, permutations, product

from tests.oracles.executions import behaviour_of, closure, runs, value_domain
from tests.oracles.threads import Runner


def explore(program, model, unroll=2, guesses=()):
    """`guesses` are the values that may come out of thin air."""
    runner = Runner(program, unroll)

    def admits(run):
        order = closure(run.po | run.joins)
        return any(MODELS[model](run, seen, order) for seen in run.choices(run.sources))

    return behaviour_of(runs(runner, value_domain(runner, guesses)), admits)


def _serialisable(run, accesses, seen, order):
    before = {b: {a for a in accesses if (a, b) in order} for b in accesses}

    def complete(left, latest):
        for access in left:
            event = run.events[access]
            if before[access] & left:
                continue
            if event.kind == "read" and latest.get(event.location) == seen[access]:
                return complete(left - {access}, latest)  # a read that fits disturbs nothing
            if event.kind == "write" and complete(
                left - {access}, latest | {event.location: access}
            ):
                return True
        return not left

    return complete(set(accesses), {})


def _coherence(run, seen, order):
    return all(
        _serialisable(run, run.of_kind("read", x) + run.of_kind("write", x), seen, order)
        for x in run.runner.memory
    )


def _pram(run, seen, order):
    views = (
        run.of_kind("write") + [read for read in seen if run.events[read].thread == thread]
        for thread in range(len(run.states))
    )
    return all(_serialisable(run, view, seen, order) for view in views)


def _causal(run, seen, order):
    return _pram(run, seen, closure(order | {(write, read) for read, write in seen.items()}))


def _pc(run, seen, order):
    histories = [
        [
            history
            for history in permutations(run.of_kind("write", x))
            if not any((b, a) in order for a, b in pairwise(history))
        ]
        for x in run.runner.memory
    ]
    return _pram(run, seen, order) and any(
        _pram(run, seen, order.union(*map(pairwise, agreed))) for agreed in product(*histories)
    )


MODELS = {"coherence": _coherence, "pram": _pram, "causal": _causal, "pc": _pc}
