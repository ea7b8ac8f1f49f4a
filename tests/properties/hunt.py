"""Try the comparisons on many programs, and shrink each program that breaks one.

python -m tests.properties.hunt --programs 2000 'racy-*' races
"""

import signal
import time
from collections import Counter
from fnmatch import fnmatch

import click

from tests.properties.comparisons import COMPARISONS
from tests.support.shrinking import shrink


class TooSlow(BaseException):
    """Not an `Exception`, so that nothing on the way up takes it for an error of its own."""


def _give_up(*_):
    raise TooSlow


def attempt(check, program, seconds):
    """`agreed`, `too slow` or the name of the error, with the error if there is one."""
    signal.signal(signal.SIGPROF, _give_up)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        try:
            check(program)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except TooSlow:
        return "too slow", None
    except Exception as error:
        return type(error).__name__, error
    return "agreed", None


def report(check, program, ending, seconds):
    smallest = shrink(program, lambda simpler: attempt(check, simpler, seconds)[0] == ending)
    click.echo(f"{smallest.java}{attempt(check, smallest, seconds)[1]!r}\n")


@click.command(help=__doc__)
@click.argument("patterns", nargs=-1)
@click.option("--programs", default=200, help="How many programs each comparison gets.")
@click.option("--first-seed", default=0)
@click.option("--seconds", default=5.0, help="The processor time that one program may take.")
@click.option("--shown", default=2, help="How many failures of a comparison are shrunk and shown.")
def hunt(patterns, programs, first_seed, seconds, shown):
    failed = False
    for name, (check, generate, _) in COMPARISONS.items():
        if patterns and not any(fnmatch(name, pattern) for pattern in patterns):
            continue
        tally, failures, started = Counter(), [], time.process_time()
        for seed in range(first_seed, first_seed + programs):
            program = generate(seed)
            ending, error = attempt(check, program, seconds)
            tally[ending] += 1
            if error is not None:
                failures.append(seed)
                if len(failures) <= shown:
                    report(check, program, ending, seconds)
        click.echo(f"{name}: {dict(tally)} in {time.process_time() - started:.1f} s")
        if failures:
            failed = True
            click.echo(f"{name} fails first on the seeds {failures[:10]}")
    raise SystemExit(int(failed))


if __name__ == "__main__":
    hunt()
