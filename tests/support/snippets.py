"""Small Java tests written inline."""

import memsat
from tests.support.shared import EXAMPLES

LITERATURE = [
    path
    for folder in ("causality", "classic", "transforms")
    for path in sorted((EXAMPLES / folder).glob("*.java"))
]


def java(fields, *threads):
    """A test whose fields are on line 3, and whose thread N is on line 3 + N."""
    methods = [
        f"@thread static void t{number}() {{ {body} }}" if not body.startswith("@") else body
        for number, body in enumerate(threads, 1)
    ]
    imports = "import java.lang.invoke.VarHandle; import java.util.concurrent.atomic.*;"
    return memsat.parse("\n".join([imports, "class Test {", fields, *methods, "}"]))


def example(name):
    (path,) = (path for path in LITERATURE if path.stem == name)
    return path


def states(result):
    return {tuple(outcome.values()) for outcome in result.outcomes}
