"""Final fields (JLS 17.5.1) and references out of thin air."""

import pytest

import memsat
from tests.support.snippets import java

PUBLISHED = """
static class Cell { int n; } static class Link { %s Cell next = new Cell(); }
static class Holder { final Link link; Holder() { link = old; link.next.n = 1; } }
static Link old = new Link(); static Holder h;
"""


def seen(test, model="jmm"):
    return {outcome["t2.r"] for outcome in memsat.outcomes(test, model).outcomes}


@pytest.mark.parametrize("modifier", ["", "final"])
@pytest.mark.parametrize(
    ("reads", "values"),
    [
        ("r = o.link.next.n;", {1}),
        ("r = old.next.n;", {0, 1}),
        # The dereference chain may start at any earlier read of the same reference.
        ("Link known = old; r = o.link.next.n;", {0, 1}),
    ],
)
def test_a_final_field_guards_objects_that_were_there_before_the_threads(modifier, reads, values):
    reader = f"int r = 1; Holder o = h; if (o != null) {{ {reads} }}"
    assert seen(java(PUBLISHED % modifier, "h = new Holder();", reader)) == values


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("r instanceof Integer n && n == -77", "allowed"),
        ("r instanceof Byte n && n == -77", "allowed"),
        ("r instanceof Byte n && n == 1 && !r.equals((byte) 1)", "forbidden"),
        ("r != null && r != m && !(r instanceof Integer) && !(r instanceof Byte)", "forbidden"),
    ],
)
def test_a_box_out_of_thin_air_is_a_box_that_can_be_there(claim, verdict):
    assert memsat.check(boxes(f"assert {claim};"), "hb").verdict == verdict


def test_a_reference_out_of_thin_air_is_never_a_bare_number():
    test = java(
        "static Object x, y; static byte b;", "Object r = x; y = r;", "x = y; y = b; y = true;"
    )
    listed = memsat.outcomes(test, "hb", limit=300)
    assert (len(listed.outcomes), listed.truncated) == (256 + 2, False)  # and true, and null


def boxes(claim):
    fields = "static Object x, y, m = new Object(); static int k; static byte b;"
    return java(fields, f"Object r = x; y = r; {claim}", "x = y; y = k; y = b; y = m;")
