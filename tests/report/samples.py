"""Inputs for the reports, and their output as a string."""

import io
from pathlib import Path

from rich.console import Console

import memsat

EXAMPLES = Path(__file__).parents[2] / "examples"

# Markup of rich, HTML and DOT, a terminal code, and a mark that reverses text.
NOT_MARKUP = r'[red]<b>\N&"]]>'
ODD = r"""
class Odd {
    static volatile int größe;
    static final Object m = new Object();
    @thread static void wörker() {
        synchronized (m) { größe = 1; }
        System.out.println("[red]<b>\\N&\"]]>");
        System.out.println("\u001b[2J\u202e\7");
    }
    @thread static void 读者() { int r; synchronized (m) { r = größe; } assert r == 1; }
}
"""


def classic(name):
    return EXAMPLES / "classic" / f"{name}.java"


def many_threads(number):
    """A ring in which each thread misses the write of the next."""
    fields = "".join(f"static int x{n};\n" for n in range(number))
    threads = "".join(
        f"@thread static void t{n}() {{ x{n} = 1; int r = x{(n + 1) % number}; assert r == 0; }}\n"
        for n in range(number)
    )
    return memsat.parse(f"class Ring {{\n{fields}{threads}}}", "Ring.java")


def shown(renderable, width=100, file=None):
    file = file or io.StringIO()
    Console(file=file, width=width, color_system=None).print(renderable, crop=False)
    return file.getvalue()


def words(renderable):
    """The output with all spacing as single spaces, so that wrapping does not matter."""
    return " ".join(shown(renderable).split())
