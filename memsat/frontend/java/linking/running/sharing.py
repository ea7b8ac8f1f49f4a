"""How the threads of a test share its cells, as far as their interleavings have shown.

A group of cells is quiet until two accesses to one of them race. It is then contended, and also
loose unless all that race are ordered. Accesses to a quiet cell add nothing to happens-before, even
if they are volatile. To class cells by groups only saves searches.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence, Set
from typing import NamedTuple

from memsat.frontend.java.linking.running.points import Mode, Sort

_MOST_VALUES = 8  # that reads of one group may see too early; a counter has no end of them


class Undecided(Exception):
    """The interleavings do not settle this test."""


class _Style(NamedTuple):
    reads: bool
    writes: bool
    mode: Mode


class Sharing:
    """What a search has found before something was `learnt` may lack executions.

    Without `weak`, no group is loose. `earlier` has the threads that end before each one starts.
    """

    def __init__(self, after: Sequence[Sequence[int]], weak: bool) -> None:
        self.weak = weak
        self.earlier = [set(each) for each in after]
        for earlier in self.earlier * len(after):
            earlier.update(*(self.earlier[each] for each in tuple(earlier)))
        self.contended: set[int] = set()
        self.loose: set[int] = set()
        self.masks: dict[Sort, tuple[int, int]] = {}  # its bit if it may have rivals, and theirs
        self.learnt = False
        self.is_cautious = False
        self._lacks_order = False  # so that a race which is found now may be none
        self._found_loose: set[int] = set()
        self._watched: set[int] = set()  # the groups in which two accesses might race
        self._sorts: dict[int, list[Sort]] = defaultdict(list)  # by cell
        self._styles: dict[int, set[_Style]] = defaultdict(set)  # by group
        self._written: dict[int, set[tuple[Mode, int]]] = defaultdict(set)
        self._bits: dict[Hashable, int] = {}

    def begin(self) -> None:
        self.learnt = self._lacks_order = False
        self.loose |= self._found_loose

    def become_cautious(self, loose: Set[int]) -> None:
        """From now on, allow only executions that are surely legal. There is no more to learn."""
        self.is_cautious, self.weak = True, False
        self.loose, self._found_loose = set(loose), set()
        self.masks = dict.fromkeys(self.masks, (0, 0))

    def bit(self, name: Hashable) -> int:
        return self._bits.setdefault(name, 1 << len(self._bits))

    def synchronises(self, group: int, mode: Mode) -> bool:
        """Whether such an access has its place in one order that all threads agree on."""
        in_order = mode is Mode.ORDERED or not self.weak
        return in_order and group in self.contended and group not in self.loose

    def first(self, sort: Sort) -> tuple[int, int]:
        """The masks of an access of a new sort."""
        group, style, others = (
            sort.group,
            _Style(sort.reads, sort.writes, sort.mode),
            self._sorts[sort.cell],
        )
        news = style not in self._styles[group]
        self._styles[group].add(style)
        if group not in self._watched and any(self._are_rivals(sort, each) for each in others):
            self._watched.add(group)
            news = True
        others.append(sort)
        self._revise([*self._of_group(group), sort] if news else others)
        return self.masks[sort]

    def race(self, sort: Sort, bits: int) -> None:
        """An access has raced with those that have these bits."""
        racing = [sort, *(each for each in self._sorts[sort.cell] if self.masks[each][0] & bits)]
        if not self.weak or all(each.mode is Mode.ORDERED for each in racing):
            self.contend(sort.group)
        elif not self._lacks_order:
            self._found_loose.add(sort.group)
            self.contend(sort.group)

    def contend(self, group: int) -> None:
        self.contended.add(group)
        self._learn(group)
        self._revise(self._of_group(group))

    def wrote(self, sort: Sort, value: int) -> None:
        """Note a write to a loose cell."""
        if (sort.mode, value) not in self._written[sort.group]:
            self._written[sort.group].add((sort.mode, value))
            reads = (each.mode for each in self._styles[sort.group] if each.reads)
            self.learnt |= not (sort.mode.releases and all(mode.acquires for mode in reads))

    def early_values(self, read: Sort) -> list[int]:
        """Those that a read may see although their write is yet to come."""
        written = self._written[read.group]
        values = {value for mode, value in written if not (read.mode.acquires and mode.releases)}
        if len(values) > _MOST_VALUES:
            raise Undecided("a data race on a variable with many values")
        return sorted(values)

    def _of_group(self, group: int) -> list[Sort]:
        return [sort for sort in self.masks if sort.group == group]

    def _learn(self, group: int) -> None:
        self.learnt = True
        self._lacks_order |= any(each.mode.acquires for each in self._styles[group])

    def _revise(self, sorts: Sequence[Sort]) -> None:
        for sort in sorts:
            styles = self._styles[sort.group] if sort.group in self._watched else ()
            may_race = any(self._conflict(sort, each) for each in styles)
            if may_race and sort in self.masks and not self.masks[sort][0]:
                self._learn(sort.group)
            rivals = (each for each in self._sorts[sort.cell] if self._are_rivals(sort, each))
            self.masks[sort] = self.bit(sort) if may_race else 0, sum(map(self.bit, rivals))

    def _are_rivals(self, one: Sort, other: Sort) -> bool:
        first, second, earlier = one.thread, other.thread, self.earlier
        in_turn = first == second or first in earlier[second] or second in earlier[first]
        return not in_turn and self._conflict(one, _Style(other.reads, other.writes, other.mode))

    def _conflict(self, sort: Sort, other: _Style) -> bool:
        """Whether a race between the two would be news."""
        if sort.group in self._found_loose or not (sort.writes or other.writes):
            return False
        harmless = sort.mode is other.mode is Mode.ORDERED or not self.weak
        return not (harmless and sort.group in self.contended)
