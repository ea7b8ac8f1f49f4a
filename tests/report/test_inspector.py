import io
import os
import sys
from functools import partial

import pexpect
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

import memsat
from memsat.queries.core import core
from memsat.report.inspector import Inspector
from tests.report.test_core import TWO_REASONS

UP, DOWN = "\x1b[A", "\x1b[B"
LEAVES_THE_SCREEN = "\x1b[?25h\x1b[?1049l"


@pytest.fixture
def terminal(tmp_path):
    (tmp_path / "T.java").write_text(TWO_REASONS)
    child = pexpect.spawn(
        sys.executable,
        ["-m", "memsat", "core", "T.java", "-m", "sc"],
        cwd=tmp_path,
        env={**os.environ, "TERM": "xterm", "NO_COLOR": "1", "PYTHONUTF8": "1"},
        dimensions=(24, 80),
        encoding="utf-8",
        timeout=60,
    )
    child.expect_exact("q quit")
    yield child
    child.close(force=True)


def screen_after(terminal, key):
    terminal.send(key)
    while True:
        terminal.expect_exact("q quit")
        if "Solving" not in terminal.before:
            return " ".join(terminal.before.replace("\x1b[2K", "").split())


def test_a_session_in_a_real_terminal(terminal):
    assert "▶ Core 1: 2 members" in terminal.before and not terminal.getecho()
    assert "Core 2: 2 members" in screen_after(terminal, "n")
    assert "There is no further core." in screen_after(terminal, "n")
    assert "Core 1 of 2" in screen_after(terminal, "p")
    assert "✂ Without init:" in screen_after(terminal, DOWN)
    assert "still forbidden" in screen_after(terminal, "d")
    screen_after(terminal, "j")
    allowed = screen_after(terminal, "d")
    assert "T under sc: allowed" in allowed and "Outcome a.r=1 b.r=1" in allowed
    assert "T under sc: forbidden" in screen_after(terminal, "r")
    assert "dropped" not in screen_after(terminal, "r")
    assert "▶ Core 1 of 2" in screen_after(terminal, UP)
    terminal.setwinsize(12, 100)
    terminal.expect_exact("─" * 100)
    terminal.send("q")
    terminal.expect_exact(LEAVES_THE_SCREEN + "T.java: T under sc: forbidden")
    assert terminal.wait() == 0


def test_ctrl_c_gives_the_terminal_back(terminal):
    terminal.sendcontrol("z")
    terminal.sendintr()
    terminal.expect_exact(LEAVES_THE_SCREEN)
    terminal.expect(pexpect.EOF)
    assert "Traceback" not in terminal.before and terminal.getecho()
    assert terminal.wait() == 130


@settings(max_examples=20)
@given(st.text("jjjkddrnp b?", max_size=12), st.integers(1, 120), st.integers(1, 50))
def test_any_keys_leave_a_screen_that_fits(keys, width, height):
    ask = partial(core, memsat.parse(TWO_REASONS), "sc")
    inspector = Inspector(ask(), lambda drop, known: ask(drop=drop, known=known))
    for key in keys:
        inspector.press(key)
        rows = inspector.screen(Console(file=io.StringIO()), width, height)
        assert len(rows) == height and all(row.cell_len <= width for row in rows)
