"""Records and nodes, against the standard library's frozen dataclasses."""

import pickle
from dataclasses import FrozenInstanceError, dataclass, field, replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from memsat.program import Constant, Span
from memsat.records import frozen, record


def point(decorate):
    class Point:
        x: int
        y: int = 0
        made: tuple = field(default_factory=tuple)
        note: int = field(default=0, compare=False, repr=False)

    Point.__qualname__ = "Point"
    return decorate(Point)


RECORD, FROZEN, PLAIN = point(record), point(frozen()), point(dataclass(frozen=True, slots=True))
arguments = st.lists(st.integers(0, 1), min_size=1, max_size=4)


@given(arguments, arguments)
def test_a_record_compares_hashes_and_prints_as_a_dataclass(first, second):
    def behaviour(cls):
        a, b = cls(*first), cls(*second)
        return a == b, a != b, a == tuple(first), hash(a), repr(a), repr(replace(b, y=7))

    assert behaviour(RECORD) == behaviour(FROZEN) == behaviour(PLAIN)


def test_a_frozen_record_cannot_be_changed():
    with pytest.raises(FrozenInstanceError):
        FROZEN(1).x = 2


def test_defaults_are_made_anew_and_keywords_are_required():
    @frozen(kw_only=True)
    class Bag:
        first: int = 1
        name: str
        items: list = field(default_factory=list)

        def __post_init__(self):
            self.items.append(self.first)

    assert [Bag(name="a").items, Bag(name="b", first=2).items] == [[1], [2]]
    with pytest.raises(TypeError, match=r"Bag\.__init__\(\) missing .* 'name'"):
        Bag()
    with pytest.raises(TypeError, match="positional"):
        Bag(1, name="a")


def test_nodes_with_equal_fields_differ():
    assert len({Constant(1), Constant(1)}) == 2


def test_spans_sort_by_place_and_survive_pickling():
    spans = [Span("A", 1, 2), Span("A", 1, 2, 1, 5), Span("A", 2), Span("B", 1)]
    assert sorted(pickle.loads(pickle.dumps(spans[::-1]))) == spans
