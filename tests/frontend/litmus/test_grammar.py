"""Parsing by cached tables, against Lark's own parser."""

import subprocess
import sys
from functools import cache

import lark
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from memsat.frontend import read_source
from memsat.frontend.litmus.grammar import Grammar, Rejected, Token, Tree
from memsat.frontend.litmus.kernel.api import built_in_macros
from memsat.frontend.litmus.layout import Layout
from tests.support.shared import EXAMPLES

STARTS = {
    "state": ("initial", "final"),
    "statements": ("threads", "macros"),
    "operands": ("operands",),
}
SAMPLES = [
    ("state", "initial", "int *p = &x; 0\n:X1=y;; v[2]={1,2}; a = ATOMIC_INIT(3)"),
    ("state", "final", "locations\n[x; 0:r1 int *;] filter ~x=1 \\/ (true => y!=2) forall v={1,2}"),
    ("state", "final", "Observed x=1; y=2; and x=2; with tso: ~ exists;"),
    ("statements", "threads", "P0(int *x) { for (;;) do r++; while (a ? (int) -b : c.f()); }"),
    ("statements", "threads", "void P1 { if (iffy) return; else { struct\ns a, *b = 1 + 2; } }"),
    ("operands", "operands", "W0, [X1, W2, LSL #2]!, 8(x5), (%rax,%rbx,4), .+8"),
    *(("statements", "macros", text) for text in list(built_in_macros().values())[::10]),
]
for path in sorted(EXAMPLES.rglob("*.litmus")):
    layout = Layout(read_source(path))
    SAMPLES.append(("state", "initial", layout.in_place(layout.initial)))
    SAMPLES.append(("state", "final", layout.in_place(layout.final)))
    if layout.dialect in ("C", "Java"):
        SAMPLES.append(("statements", "threads", layout.in_place(layout.code)))

PIECES = [*"()[]{};,*&=~!?:@ \n", "", "", "if", "else", "not", "x", "1", "int ", "\x1c", "é"]


@cache
def parsers(name):
    grammar = Grammar(name, *STARTS[name])
    return grammar, grammar.lark()


def plain(node):
    if isinstance(node, Token | lark.Token):
        return str(node), node.type, node.line, node.column, node.end_line, node.end_column
    if isinstance(node, Tree | lark.Tree):
        return str(node.data), [plain(child) for child in node.children]
    return node


def agree(name, start, text):
    """Whether both accept the text."""
    ours, theirs = parsers(name)
    try:
        expected = plain(theirs.parse(text, start=start))
    except lark.UnexpectedInput:
        with pytest.raises(Rejected):
            ours.parse(text, start)
        return False
    assert plain(ours.parse(text, start)) == expected
    return True


def test_the_trees_and_places_are_larks():
    assert [sample for sample in SAMPLES if not agree(*sample)] == []


@settings(max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(st.integers(0, 999), st.integers(0, 3), st.sampled_from(PIECES)), max_size=2
    ),
)
def test_an_edited_text_is_read_or_rejected_as_lark_does(sample, edits):
    name, start, text = sample
    for place, length, piece in edits:
        at = len(text) - place % (len(text.lstrip()) + 1)
        text = text[:at] + piece + text[at + length :]
    agree(name, start, text)


def test_lark_is_imported_only_until_the_tables_are_cached(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    script = (
        "import sys, memsat; memsat.outcomes(memsat.parse(sys.argv[1], 'T.litmus'));"
        "print('lark' in sys.modules)"
    )
    command = [sys.executable, "-c", script, "X86 T\n{ }\nP0 ;\nMOV [x],$1 ;\nexists (x=1)"]
    assert [subprocess.check_output(command, text=True) for _ in range(2)] == ["True\n", "False\n"]
