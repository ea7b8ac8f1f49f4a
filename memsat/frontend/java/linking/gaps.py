"""What is left out of a program until an execution is shown to reach it.

The analysis lets a read see any write, and so finds every path of a library: a `HashMap` with one
entry would grow without end, and turn into trees. A gap is a refusal that the query can lift.
"""

from collections import defaultdict
from collections.abc import Hashable, Set
from dataclasses import replace

from memsat.frontend.java.code.operations import Code, Invoke, Known
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.linking.frames import Frame
from memsat.frontend.java.linking.sets import Values
from memsat.program import Iterate, Refuse, Span

_SMALL_CODE = 40  # operations
_FEW_VALUES = 8
_MOST_VALUES = 32
_ITERATIONS = (5, 17)  # the second covers the table of a new `HashMap`


Path = tuple[tuple[int, str], ...]  # 0 and a thread, then the position and callee of each call
AGAIN = "<again>"  # in the place of a callee, for the jump back to the head of a loop
VALUE = "="  # likewise, in front of a number that a `Known` has had


class Calls(frozenset[Path]):
    """Those that a rehearsal has seen. With none, there is to be no rehearsal."""


class Rehearsed(Exception):
    """The test has been run, and is to be linked again with `calls` among the filled gaps."""

    def __init__(self, calls: Calls) -> None:
        self.calls = calls


class Gaps:
    """A gap is named by its place in a method, whichever call that is.

    After a rehearsal, each call that it has not seen is a gap, and is named by its path.
    """

    def __init__(self, filled: Set[tuple[Hashable, int]]) -> None:
        self._filled: dict[Hashable, set[int]] = defaultdict(set)
        for gap, value in filled:
            self._filled[gap].add(value)
        # The name of such a gap holds the rehearsal's calls too, so that none is needed again.
        named = [gap for gap in self._filled if isinstance(gap, tuple) and type(gap[0]) is Calls]
        self.rehearsed: Calls | None = named[0][0] if named else None
        self._opened = {path for _, path in named}
        self._seen_somewhere = {_site(path) for path in self.rehearsed or ()}
        seen = defaultdict[Hashable, set[int]](set)
        for caller, position, name in self._seen_somewhere:
            if name.startswith(VALUE):
                seen[caller, position].add(int(name.removeprefix(VALUE)))
        for gap, values in seen.items():
            self._filled[gap] |= values if len(values) <= _MOST_VALUES // 2 else set()

    def unrehearsed(self, frame: Frame, position: int, name: str, span: Span) -> Refuse | None:
        """Beside and below a gap that has been filled, what ran elsewhere is likely to run too."""
        if not self.rehearsed:
            return None
        path = (*frame.path, (position, name))
        if path in self.rehearsed or path in self._opened:
            return None
        near = any(opened[:-1] == path[: len(opened) - 1] for opened in self._opened if opened)
        if near and (position < frame.code.first_branch or _site(path) in self._seen_somewhere):
            return None
        what = f"a loop of `{frame.code.name}`" if name == AGAIN else f"this call of `{name}`"
        return replace(Unsupported(what).refusal(span), gap=(self.rehearsed, path))

    def in_call(self, frame: Frame, position: int, callee: Code, span: Span) -> Refuse | None:
        if self.rehearsed:
            return self.unrehearsed(frame, position, callee.name, span)
        caller = frame.code
        gap = caller.name, position, callee.name
        likely = position < caller.first_branch or len(callee.operations) <= _SMALL_CODE
        if not caller.compiled or gap in self._filled or (likely and not caller.throws(position)):
            return None
        return replace(Unsupported(f"this call of `{callee.name}`").refusal(span), gap=gap)

    def in_loop(self, code: Code, body: int, span: Span) -> Refuse | None:
        gap = code.name, body
        if self.rehearsed:
            return None
        if not code.compiled or gap in self._filled or code.loops[body][0] <= code.first_branch:
            return None
        return replace(Unsupported(f"a loop of `{code.name}`").refusal(span), gap=gap)

    def iterations(self, code: Code, body: int, span: Span) -> Iterate:
        """A loop over a collection gets those that an execution needs, up to a limit."""
        loop = Iterate(span, short=_ITERATIONS[-1]) if code.in_library else Iterate(span)
        if not code.sequential:
            return loop
        least, (head, back) = 0, code.loops[body]
        calls = any(isinstance(op, Invoke) for op in code.operations[head:back])
        for more in _ITERATIONS if calls else _ITERATIONS[-1:]:
            if (gap := (code.name, body, more)) not in self._filled:
                refusal = Unsupported(f"a loop of `{code.name}`").refusal(span)
                return replace(loop, least=least, beyond=replace(refusal, gap=gap))
            least = more
        return replace(loop, least=least)

    def values(
        self, code: Code, position: int, possible: Values, earlier: frozenset[int] | None
    ) -> frozenset[int]:
        """Those for which the code after a `Known` is put in: a few to begin with."""
        few = 1 if code.compiled else _FEW_VALUES
        if possible is not None and len(every := possible.union(earlier or ())) <= few:
            return every
        needed = frozenset(self._filled.get((code.name, position), ()))
        return (needed if possible is None else needed & possible).union(earlier or ())

    def for_others(self, code: Code, position: int, op: Known, span: Span) -> Refuse:
        gap = code.name, position
        refusal = Unsupported(op.what, span, op.hint).refusal(span)
        return refusal if len(self._filled.get(gap, ())) > op.most else replace(refusal, gap=gap)


def _site(path: Path) -> tuple[str, int, str]:
    """The last call of a path, with the name of the method that makes it."""
    return path[-2][1], *path[-1]
