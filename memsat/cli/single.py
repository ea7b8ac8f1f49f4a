"""Commands that take one FILE."""

import click

from memsat import Options, SourceError
from memsat.cli.jobs import is_named, models_expected
from memsat.queries.expectations import GivenModel, read_expectations
from memsat.queries.loading import NO_THREADS_HINT, Test, load, tests_in

FILE = click.Path(dir_okay=False, readable=False)


def one_test(path: str, name: str | None, options: Options) -> Test:
    """The file's only test, or the one that `--test` names."""
    tests = load(path, options)
    if not tests:
        raise SourceError(f"{path} has no threads", hint=NO_THREADS_HINT)
    chosen = [test for test in tests if is_named(test.name, name)]
    if len(chosen) != 1:
        problem = "several tests" if chosen else f"no test named {name}"
        hint = f"choose one with --test: {', '.join(test.name for test in tests)}"
        raise SourceError(f"{path} has {problem}", hint=hint)
    return chosen[0]


def models_for(test: Test, models: tuple[GivenModel, ...], options: Options) -> list[GivenModel]:
    """Those given, else those that the file names. None at all means the natural one."""
    if models:
        return list(models)
    names = [each.name for each in tests_in(test.source, options)]
    return list(models_expected(read_expectations(test.source, names), test.name))
