"""Initialisers that run at no fixed time, in whichever thread first uses their class (JLS 12.4).

We run them once, before the threads. That is right only if neither the time nor the thread can
change what they do, and `Floating` refuses the others.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from memsat.frontend.java.code.classes import Field, JavaClass
from memsat.frontend.java.code.heap import MONITOR, STATIC, Cell, Heap
from memsat.frontend.java.errors import Unsupported
from memsat.program import Span


class LateInitialisation(Unsupported):
    """No statement that causes this can be skipped."""


def late_initialisation(span: Span, fault: str = "has effects beyond its class") -> Unsupported:
    what = f"a static initialiser that a thread sets off, and that {fault},"
    return LateInitialisation(
        what, span, "use the class in the test's own static initialiser first"
    )


class Floating:
    """Such an initialiser may change only the fields of its class and the objects that it makes.

    `borrowed` holds the other cells that it reads, and the monitor of its class if it takes that.
    Nothing may write or lock those afterwards.
    """

    def __init__(self, heap: Heap) -> None:
        self.borrowed: dict[Cell, Span] = {}
        self.under_way: list[JavaClass] = []
        self._heap = heap
        self._makers: dict[int, JavaClass] = {}
        self._entered_by: dict[JavaClass, JavaClass] = {}  # for the later classes of a cycle
        self._left_in_thread: dict[Cell, Span] = {}

    @contextmanager
    def running(self, cls: JavaClass) -> Iterator[None]:
        self.under_way.append(cls)
        try:
            yield
            for cell, span in self._left_in_thread.items():
                if self._makers[cell.owner] is cls:
                    raise late_initialisation(span, "leaves something in that thread")
        finally:
            self.under_way.pop()

    def used_again(self, cls: JavaClass, span: Span) -> None:
        """Classes that need each other may be entered through only one of them.

        Else the order decides what each sees of the other, and two threads can deadlock.
        """
        first = cls
        while first in self._entered_by:
            first = self._entered_by[first]
        if first in self.under_way:
            later = self.under_way[self.under_way.index(first) + 1 :]
            self._entered_by |= dict.fromkeys(later, first)
        elif first is not cls:
            names = f"`{first.name}` and `{cls.name}`"
            raise late_initialisation(span, f"depends on which of {names} is used first")

    def made(self, reference: int) -> None:
        if self.under_way:
            self._makers[reference] = self.under_way[-1]

    def read(self, cell: Cell, span: Span) -> None:
        if self.under_way and not self._is_own(cell):
            if is_per_thread(cell):
                raise late_initialisation(span, "depends on which thread that is")
            self.borrowed[cell] = span

    def write(self, cell: Cell, value: int, span: Span) -> None:
        if not self.under_way:
            if cell in self.borrowed:
                raise late_initialisation(self.borrowed[cell], "reads what is written later")
        elif not self._is_own(cell):
            raise late_initialisation(span)
        elif is_per_thread(cell) and value:
            self._left_in_thread[cell] = span
        else:
            self._left_in_thread.pop(cell, None)

    def lock(self, cell: Cell, span: Span) -> None:
        if self.under_way and not self._is_own(cell):
            if cell != Cell(self._heap.constant("Class", self.under_way[-1].raw), MONITOR):
                raise late_initialisation(span, "takes a lock from outside its class")
            self.borrowed[cell] = span

    def _is_own(self, cell: Cell) -> bool:
        if cell.owner == STATIC and isinstance(cell.part, Field):
            return cell.part.owner is self.under_way[-1]
        return self._makers.get(cell.owner) is self.under_way[-1]


def is_per_thread(cell: Cell) -> bool:
    return isinstance(cell.part, Field) and cell.part.per_thread
