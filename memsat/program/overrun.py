"""What a thread might have done, had it not been stopped.

Where a read can see a write that is yet to come, a thread may reach a bound only because of what
it writes beyond that bound. To ask whether a stop can be reached, the thread therefore goes on in
outline: it may make any write that is left in its code, it gives up its monitors, and it ends.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Set
from dataclasses import field
from enum import Enum, auto

from memsat.program.emitter import Emitter
from memsat.program.errors import Span
from memsat.program.expressions import Constant
from memsat.program.flow import Code, successors
from memsat.program.guarded import Guarded, Kind
from memsat.program.instructions import Cutoff, Refuse, Tags, Update, Write, WriteConditional
from memsat.program.locations import Location
from memsat.program.paths import Paths, hold_count
from memsat.program.program import Program
from memsat.program.spawning import started_by
from memsat.program.terms import NEVER, Guard
from memsat.records import record

Effect = tuple[Location, Tags, int | None]  # None stands for any values, any number of times


class Overrun(Enum):
    """The stops that threads run past. With cuts go refusals: each may lead to the other."""

    REFUSALS = auto()
    CUTS = auto()
    BUSY_CUTS = auto()  # those with no idle iteration before them


@record
class Outline:
    """By a location's name: the `copies_needed`, and the only `values` that are worth writing."""

    copies: Mapping[str, int] = field(default_factory=dict)
    values: Mapping[str, Set[int]] = field(default_factory=dict)


def copies_needed(guarded: Guarded, loose_plain_variables: bool) -> dict[str, int]:
    """For a location's name, how many times a write in an outline may have to be made.

    Where writes have an order, each read may need a copy of its own, between two other writes.
    """
    reads = Counter(at.name for read in guarded.of_kind(Kind.READ) for at in read.places)
    if not loose_plain_variables:
        return reads
    ordered = {at.name for action in guarded.actions if action.tags for at in action.places}
    return {name: number for name, number in reads.items() if name in ordered}


def run_on(
    emitter: Emitter,
    code: Code,
    stopped: list[tuple[int, Paths]],
    outline: Outline,
) -> Guard:
    """Emit the outline for the paths that stopped at these positions, and say when it runs."""
    guards, span, copies = emitter.guards, code[stopped[0][0]].span, outline.copies
    arrivals: dict[int, Guard] = {}
    joined = Paths(NEVER)
    for pc, paths in stopped:
        arrivals[pc] = guards.either(arrivals.get(pc, NEVER), paths.guard)
        paths.keep(frozenset())
        joined.absorb(paths, emitter.terms, guards)
    effects: dict[Effect, tuple[Guard, Span]] = {}
    times: Counter[Effect] = Counter()
    for pc, arrives in arrivals.items():
        here: Counter[Effect] = Counter()
        for write, source, repeats in _effects(emitter.program, code, pc):
            for effect in _worthwhile(write, outline):
                known, _ = effects.get(effect, (NEVER, source))
                effects[effect] = guards.either(known, arrives), source
                here[effect] += copies.get(effect[0].name, 1) if repeats else 1
        times |= here
    # Each gets a fork of its own, so that program order leaves them unordered.
    for effect, (guard, source) in effects.items():
        for _ in range(min(times[effect], copies.get(effect[0].name, 1))):
            emitter.may_write(joined.fork(guard), source, *effect)
    for monitor in emitter.program.locations:
        if hold_count(monitor) in joined.held:
            emitter.give_up(joined.fork(joined.guard), span, monitor)
    return joined.guard


def _worthwhile(effect: Effect, outline: Outline) -> list[Effect]:
    location, tags, value = effect
    if location.name not in outline.values:
        return [effect]
    return [
        (location, tags, v) for v in sorted(outline.values[location.name]) if value in (None, v)
    ]


def _effects(program: Program, code: Code, stop: int) -> Iterator[tuple[Effect, Span, bool]]:
    """Each write that is left, and whether it can be made more than once."""
    # What a `Cutoff` leaves out is a further copy of earlier code, with other arguments.
    copies = isinstance(code[stop], Cutoff)
    first = 0 if copies else stop
    for pc in reversed(range(len(code))):
        if pc >= first:
            first = min((first, *successors(code, pc)))
    loops = [(to, pc) for pc in range(len(code)) for to in successors(code, pc) if to <= pc]
    # What follows a `Refuse` is not in the code. It may write what the thread writes anywhere else.
    first *= not any(isinstance(each, Refuse) for each in code[first:])
    for pc in range(first, len(code)):
        if isinstance(store := code[pc], Write | WriteConditional | Update):
            tags = store.write_tags if isinstance(store, Update) else store.tags
            value = store.value
            fixed = value.value if isinstance(value, Constant) and not (tags or copies) else None
            repeats = copies or any(head <= pc <= back for head, back in loops)
            for at in store.address.locations.values():
                yield (at, tags, fixed), store.span, repeats
    waiting = started_by(code[first:])
    for number in waiting:  # the threads that are yet to start may write too
        child = program.threads[number].code
        waiting += (further for further in started_by(child) if further not in waiting)
        for store in (each for each in child if isinstance(each, Write | Update)):
            tags = store.write_tags if isinstance(store, Update) else store.tags
            yield from (
                ((at, tags, None), store.span, True) for at in store.address.locations.values()
            )
