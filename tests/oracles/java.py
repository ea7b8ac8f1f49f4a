"""The Java models by search over speculations, renamings and commit sets.

The numbers of rules are those of Definition 8 in Ševčík and Aspinall, "On Validity of Program
Transformations in the Java Memory Model". `jmm-original` is JLS 17.4.8.
"""

from collections import defaultdict
from itertools import chain, combinations, islice, permutations, product
from typing import NamedTuple

from tests.oracles.executions import INITIAL, behaviour_of, runs, value_domain
from tests.oracles.threads import Runner

MODELS = ("hb", "jmm", "jmm-original")


def explore(program, model, unroll=2, guesses=()):
    """`guesses` are the values that may come out of thin air."""
    runner = Runner(program, unroll)
    original = model == "jmm-original"
    # Of the synchronisation order, the rules see only sw and, in the original, the accesses.
    candidates = {
        (run.states, frozenset(run.sw), original and _ordered_accesses(run)): run
        for run in runs(runner, value_domain(runner, guesses))
    }.values()
    executions = {run: list(run.choices(run.visible)) for run in candidates}
    well_formed = [run for run in candidates if executions[run]]
    speculations = defaultdict(list)
    for run in well_formed:
        for seen in executions[run]:
            speculations[_readings(run, seen, _racy(run, seen))].append((run, seen))

    def admits(run):
        return model == "hb" or any(
            _legal(run, seen, speculations, original) for seen in executions[run]
        )

    return behaviour_of(well_formed, admits)


class _Step(NamedTuple):
    """What one speculation, under one renaming, asks of C(i-1) and C(i).

    Actions go by their index in the final execution.
    """

    needed: frozenset  # must be in C(i-1)
    keepable: frozenset  # may be in C(i-1)
    committable: frozenset  # may be in C(i)
    sources: frozenset  # pairs (r, w): if r is new in C(i), w is in C(i-1)
    clashes: frozenset = frozenset()  # pairs that are not both in C(i)
    companions: frozenset = frozenset()  # pairs (a, b): if a is in C(i), so is b
    sw: frozenset = frozenset()
    persisting: frozenset = frozenset()  # pairs (z, edge): if z is new, the sw edge must stay


def _actions(run):
    """What is worth committing. No rule gains from the rest, which a last step can commit."""
    return run.of_kind("read") + run.of_kind("write") + run.of_kind("external")


def _ordered_accesses(run):
    return tuple(action for action in run.so if run.events[action].kind in ("read", "write"))


def _racy(run, seen):
    return [read for read, write in seen.items() if (write, read) not in run.hb]


def _readings(run, seen, reads):
    """What no renaming changes about `reads`: who reads which value where, and from whom."""
    pairs = ((run.events[read], run.events[seen[read]]) for read in reads)
    return frozenset((r.thread, r.location, r.value, w.thread) for r, w in pairs)


def _legal(final, seen, speculations, original):
    make_step = _original_step if original else _revised_step
    readings = _readings(final, seen, seen)
    # By rules 4 and 5, a read that is racy in a speculation is as in the final execution.
    usable = [each for racy, group in speculations.items() if racy <= readings for each in group]

    def steps(most_renamings):
        return {
            make_step(final, seen, speculation, seen_there, name)
            for speculation, seen_there in usable
            for name in islice(_renamings(speculation, final, with_locks=original), most_renamings)
        }

    return _commits_all(final, steps(1)) or _commits_all(final, steps(None))


def _commits_all(final, steps):
    steps = [step for step in steps if step.needed <= step.keepable]
    everything = frozenset(_actions(final))
    start = (frozenset(a for a in everything if final.events[a].thread == INITIAL), frozenset())
    pending, visited = [start], {start}
    while pending:
        state = pending.pop()
        if state[0] == everything:
            return True
        reached = {after for step in steps for after in _commits(step, *state)} - visited
        visited |= reached
        pending += sorted(reached, key=lambda state: len(state[0]))
    return False


def _commits(step, committed, kept_edges):
    """Each C(i) that the step allows after `committed`, with the sw edges that must then stay."""
    if not (step.needed <= committed <= step.keepable and kept_edges <= step.sw):
        return
    waiting = {read for read, write in step.sources if write not in committed}
    ready = step.committable - committed - waiting
    for new in chain.from_iterable(combinations(ready, n + 1) for n in range(len(ready))):
        after = committed.union(new)
        if any(a in after and b in after for a, b in step.clashes):
            continue
        if all(b in after for a, b in step.companions if a in after):
            yield after, kept_edges | {edge for z, edge in step.persisting if z in new}


def _renamings(speculation, final, with_locks):
    """The one-to-one maps from actions onto final ones of the same thread, kind and location.

    Only the largest are needed, since a name does not oblige anyone to commit its action.
    """
    classes = defaultdict(lambda: ([], []))
    for side, run in enumerate((speculation, final)):
        for action in sorted({*_actions(run), *run.so}) if with_locks else _actions(run):
            event = run.events[action]
            classes[event.thread, event.kind, event.location][side].append(action)
    matchings = [
        [
            list(zip(chosen, names, strict=True))
            for chosen in combinations(own, min(len(own), len(theirs)))
            for names in permutations(theirs, len(chosen))
        ]
        for own, theirs in classes.values()
    ]
    return (dict(chain.from_iterable(parts)) for parts in product(*matchings))


def _common_step(final, seen, speculation, seen_there, name):
    """Rules 1, 3, 4, 5 and 6, which both definitions have."""
    committable = {
        name[a]
        for a in _actions(speculation)
        if a in name
        and (
            speculation.events[a].kind != "write"
            or speculation.events[a].value == final.events[name[a]].value
        )
    }
    changed = {name[r] for r, w in seen_there.items() if r in name and name.get(w) != seen[name[r]]}
    return _Step(
        needed=frozenset(map(name.get, _racy(speculation, seen_there))),
        keepable=frozenset(committable - changed),
        committable=frozenset(committable),
        sources=frozenset(seen.items()),
    )


def _revised_step(final, seen, speculation, seen_there, name):
    step = _common_step(final, seen, speculation, seen_there, name)
    own = {theirs: action for action, theirs in name.items()}
    reordered = {  # rule 2
        r
        for r, w in seen.items()
        if ((w, r) in final.hb) != ((own.get(w), own.get(r)) in speculation.hb)
        or (own.get(r), own.get(w)) in speculation.hb
    }
    companions = {  # rule 7
        (y, x) for y in final.of_kind("external") for x in _actions(final) if (x, y) in final.hb
    }
    return step._replace(
        keepable=step.keepable - reordered,
        committable=step.committable - reordered,
        companions=frozenset(companions),
    )


def _original_step(final, seen, speculation, seen_there, name):
    step = _common_step(final, seen, speculation, seen_there, name)
    so, so_there = set(combinations(final.so, 2)), set(combinations(speculation.so, 2))
    clashes = {
        (name[a], name[b])
        for a, b in permutations(name.keys() & _actions(speculation), 2)
        if ((a, b) in speculation.hb) != ((name[a], name[b]) in final.hb)
        or ((a, b) in so_there) != ((name[a], name[b]) in so)
    }
    companions = {
        (name[y], name.get(x))
        for x, y in product(speculation.of_kind("external"), name)
        if (x, y) in speculation.hb
    }
    persisting = {
        (name[z], (name.get(x), name.get(y)))
        for (x, y), z in product(_sufficient_edges(speculation), name)
        if (y, z) in speculation.hb
    }
    # The final execution is the last of the sequence, so an edge must stay in it too.
    doomed = {z for z, edge in persisting if edge not in final.sw}
    sources = {(name[r], name.get(w)) for r, w in seen_there.items() if r in name}
    return step._replace(
        sources=step.sources | sources | {(z, None) for z in doomed},
        clashes=frozenset(clashes),
        companions=frozenset(companions),
        sw=frozenset((name.get(x), name.get(y)) for x, y in speculation.sw),
        persisting=frozenset(persisting),
    )


def _sufficient_edges(run):
    """The sw edges that are in the transitive reduction of hb and not in po."""
    return [
        (x, y)
        for x, y in run.sw - run.po
        if not any((x, m) in run.hb and (m, y) in run.hb for m in range(len(run.events)))
    ]
