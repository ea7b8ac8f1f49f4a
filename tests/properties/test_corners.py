"""Programs that turn on one fine point of a definition, and that random search seldom meets.

Each verdict follows from the reason beside it. The engine and the oracle must both give it.
"""

import pytest

from memsat import Verdict
from tests.oracles.models import behaviour
from tests.properties.engine import verdict
from tests.properties.properties import outcomes_match_the_oracle
from tests.support.reading import read_java

FIELDS = """
static int x = 0; static int y = 0; static int z = 0; static volatile int v = 0;
static final int[] a = {0, 1};
"""
COPY = "r9 = y; x = r9;"
BOTH, REVISED, NEITHER = {"jmm", "jmm-original"}, {"jmm"}, set()

CORNERS = {
    "an external action is committed together with the write after it": (
        ["r1 = x; System.out.println(1); y = 1; assert r1 == 1;", COPY],
        BOTH,
    ),
    "what is printed is no part of an external action (JLS 17.4.2)": (
        ["r1 = x; System.out.println(r1); y = 1; assert r1 == 1;", COPY],
        BOTH,
    ),
    "an external action that only the speculation has cannot be committed": (
        ["r1 = x; if (r1 == 0) { System.out.println(1); } y = 1; assert r1 == 1;", COPY],
        REVISED,
    ),
    "a speculation may end in an exception": (
        ["r1 = x; y = 1; r2 = 1 / r1; assert r1 == 1;", COPY],
        BOTH,
    ),
    "an exception keeps a speculation from the write after it": (
        ["r1 = x; r2 = 1 / r1; y = 1; assert r1 == 1;", COPY],
        NEITHER,
    ),
    "a speculation may stop while it holds a monitor that another thread wants": (
        [
            "synchronized (m) { y = 1; do { r1 = x; } while (r1 == 0); }",
            "r2 = y; x = r2; synchronized (m) { z = 1; }",
        ],
        BOTH,
    ),
    "a spin that only its own result can end never ends": (
        [
            "r1 = x; if (r1 == 1) { do { r2 = z; } while (r2 == 0); z = 1; } assert r1 == 1;",
            "x = 1;",
        ],
        NEITHER,
    ),
    "writes to two cells of an array are two actions": (
        ["r1 = x; a[1 - r1] = 1; assert r1 == 1;", "r2 = a[0]; x = r2;"],
        NEITHER,
    ),
    "writes to one cell are one action, however the index is computed": (
        [
            "r1 = x; if (r1 == 0) { a[r1] = 1; } else { a[r1 - 1] = 1; } assert r1 == 1;",
            "r2 = a[0]; x = r2;",
        ],
        BOTH,
    ),
    "only the original keeps committed writes in their order": (
        [
            "r1 = x; if (r1 == 1) { y = 1; z = 1; } else { z = 1; y = 1; } assert r1 == 1;",
            "r2 = y; r3 = z; x = r2 & r3;",
        ],
        REVISED,
    ),
    "a value that only a speculation writes can justify a write": (
        ["r1 = x; if (r1 == 0) { z = 42; } r2 = z; y = (r2 >> 5) | r1; assert r1 == 1;", COPY],
        BOTH,
    ),
    "only the original keeps the synchronisation that a commit relied on": (
        ["v = 1;", "r1 = v; r2 = x; y = r1 | r2; assert r1 == 0; assert r2 == 1;", COPY],
        REVISED,
    ),
    "an edge that leads to no committed action need not stay": (
        ["v = 1;", "r2 = x; y = 1; r1 = v; assert r1 == 0; assert r2 == 1;", COPY],
        BOTH,
    ),
}


def program_of(bodies):
    threads = [f"@thread static void thread{n}() {{ {body} }}" for n, body in enumerate(bodies, 1)]
    return read_java(f"public class Corner {{ {FIELDS} {' '.join(threads)} }}")


@pytest.mark.parametrize("model", sorted(BOTH))
@pytest.mark.parametrize("reason", CORNERS)
def test_java_model_at_a_corner(reason, model):
    bodies, allowing = CORNERS[reason]
    program = program_of(bodies)
    assert behaviour(program, model).allowed == (model in allowing)
    assert verdict(program, model) is (Verdict.ALLOWED if model in allowing else Verdict.FORBIDDEN)
    outcomes_match_the_oracle(program, model)
