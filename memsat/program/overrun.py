"""What a thread might have done, had it not been stopped.

Where a read can see a write that is yet to come, a thread may reach a bound only because of what
it writes beyond that bound. To ask whether a stop can be reached, the thread therefore goes on in
outline: it may make any write that is left in its code, it gives up its monitors, and it ends.
"""

from collections.abc import Iterable, Iterator
from enum import Enum, auto

from memsat.program.emitter import Emitter
from memsat.program.errors import Span
from memsat.program.expressions import Constant
from memsat.program.flow import Code, successors
from memsat.program.instructions import Cutoff, Tags, Update, Write, WriteConditional
from memsat.program.locations import Location
from memsat.program.paths import Paths, hold_count
from memsat.program.terms import NEVER, Guard

Effect = tuple[Location, Tags, int | None]  # None stands for any values, any number of times


class Overrun(Enum):
    """The stops that threads run past."""

    REFUSALS = auto()
    CUTS = auto()
    BUSY_CUTS = auto()  # those with no idle iteration before them


def run_on(
    emitter: Emitter, code: Code, stopped: list[tuple[int, Paths]], locations: Iterable[Location]
) -> Guard:
    """Emit the outline for the paths that stopped at these positions, and say when it runs."""
    guards, span = emitter.guards, code[stopped[0][0]].span
    arrivals: dict[int, Guard] = {}
    joined = Paths(NEVER)
    for pc, paths in stopped:
        arrivals[pc] = guards.either(arrivals.get(pc, NEVER), paths.guard)
        paths.keep(frozenset())
        joined.absorb(paths, emitter.terms, guards)
    effects: dict[Effect, tuple[Guard, Span]] = {}
    for pc, arrives in arrivals.items():
        for effect, source in _effects(code, pc):
            known, _ = effects.get(effect, (NEVER, source))
            effects[effect] = guards.either(known, arrives), source
    # Each gets a fork of its own, so that program order leaves them unordered.
    for effect, (guard, source) in effects.items():
        emitter.may_write(joined.fork(guard), source, *effect)
    for monitor in locations:
        if hold_count(monitor) in joined.held:
            emitter.give_up(joined.fork(joined.guard), span, monitor)
    return joined.guard


def _effects(code: Code, stop: int) -> Iterator[tuple[Effect, Span]]:
    # What a `Cutoff` leaves out is a further copy of earlier code, with other arguments.
    copies = isinstance(code[stop], Cutoff)
    first = 0 if copies else stop
    for pc in reversed(range(len(code))):
        if pc >= first:
            first = min((first, *successors(code, pc)))
    for store in code[first:]:
        if isinstance(store, Write | WriteConditional | Update):
            tags = store.write_tags if isinstance(store, Update) else store.tags
            value = store.value
            fixed = value.value if isinstance(value, Constant) and not (tags or copies) else None
            yield from (((at, tags, fixed), store.span) for at in store.address.locations.values())
