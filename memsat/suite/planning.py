"""Which tests of a file are asked, under which models, and what is expected of each."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from memsat import Options, SourceError, Verdict
from memsat.frontend import Source
from memsat.queries.running.loading import NO_THREADS_HINT, Test, has_main, load, tests_in
from memsat.queries.running.model_files import name_of
from memsat.results.verdicts import Result
from memsat.suite.expectations import (
    ABOUT_ASSERTS,
    ABOUT_OUTCOMES,
    Expectation,
    GivenModel,
    expectation_for,
    is_file,
    key_of,
    read_expectations,
)
from memsat.suite.gate import Gate
from memsat.suite.kernel_results import KERNEL_MODEL, KernelResult, read_result, speaks_of

_OTHER_COMMANDS = {ABOUT_OUTCOMES: "verify and explore", ABOUT_ASSERTS: "check"}


class Request(NamedTuple):
    """What to ask of every test: `ask(test, model, options)`, which can be pickled.

    Without `models`, those that a file expects something of are used, if `usable` has them.
    `baseline` is a further model to compare with. With `progress`, which names what is counted,
    `ask` takes a callback of that name; with `streams`, it takes `each`.
    """

    ask: Callable[..., Result]
    options: Options
    models: tuple[GivenModel, ...]
    test_name: str | None
    gate: Gate | None = None
    usable: tuple[str, ...] | None = None
    baseline: str | None = None
    progress: str | None = None
    streams: bool = False
    explains_mismatches: bool = False
    opens_mismatches: bool = False  # `ask` then gets `openings` for those


class Item(NamedTuple):
    """One test under one model. The empty name stands for the natural model."""

    test: str
    model: str
    expected: Verdict | None = None
    is_baseline: bool = False
    kernel_result: KernelResult | None = None  # stands in for `expected`
    line: int | None = None  # of the `expect:` comment


class Plan(NamedTuple):
    """The first event of a job. An `Answer` follows for each item, or `skipped` says why not."""

    items: tuple[Item, ...]
    tests: tuple[str, ...] = ()
    skipped: str | None = None


def is_named(test: str, name: str | None) -> bool:
    return name is None or f".{test}".endswith(f".{name}")


def plan_file(request: Request, source: Source, in_folder: bool, unchosen: bool) -> Plan:
    tests = tuple(test.name for test in tests_in(source, request.options))
    gate, expectations = request.gate, []
    main = has_main(source, request.options)
    if gate and main:
        gate = gate._replace(verdicts=ABOUT_ASSERTS)
        request = request._replace(gate=gate)
    if gate or not request.models or main:
        expectations = read_expectations(source, tests, request.models)
    if main and unchosen and not expectations:
        return Plan((), (), "a `main` but no `expect:` line")
    if expectations and not tests:
        raise SourceError(
            "this file expects a verdict but has no threads", expectations[0].span, NO_THREADS_HINT
        )
    chosen = [test for test in tests if is_named(test, request.test_name)]
    if not chosen:
        return Plan((), tests, f"no test named {request.test_name}" if tests else "no threads")
    said = read_result(source) if gate and gate.verdicts == ABOUT_OUTCOMES else None
    for_others = gate and expectations and all(e.verdict not in gate.verdicts for e in expectations)
    for_others = for_others and not said
    if gate and for_others and in_folder and not (request.models or gate.expect):
        return Plan((), tests, f"expectations for {_OTHER_COMMANDS[gate.verdicts]} only")
    items = []
    for test in chosen:
        names = [name_of(model) for model in request.models]
        names = names or models_expected(expectations, test, request.usable) or [""]
        if said and not request.models and not any(map(speaks_of, names)):
            names.append(KERNEL_MODEL)
        for name in names:
            expected, line = _expected(request, expectations, test, name)
            model = next((each for each in request.models if name_of(each) == name), name)
            applies = said and speaks_of(model) and not (expected or request.options.without)
            items.append(
                Item(test, name, expected, kernel_result=said if applies else None, line=line)
            )
        if request.baseline and request.baseline not in map(key_of, names):
            items.append(Item(test, request.baseline, is_baseline=True))
    return Plan(tuple(items), tests)


def models_expected(
    expectations: Sequence[Expectation], test: str, usable: Sequence[str] | None = None
) -> list[str]:
    """The built-in models that the file names for a test. It may not name any other."""
    names: dict[str, str] = {}
    for each in expectations:
        if each.test in (test, None) and (usable is None or each.model in usable):
            if is_file(each.model):
                raise SourceError(
                    f"only the command line can name a model's file, such as `{each.written}`",
                    each.span,
                    f"if you trust it, give it with --model {each.written}",
                )
            names.setdefault(each.model, each.written.lower())
    return list(names.values())


def _expected(
    request: Request, expectations: Sequence[Expectation], test: str, model: str
) -> tuple[Verdict | None, int | None]:
    """The verdict, and the line of the file that asks for it."""
    gate = request.gate
    if gate is None or gate.expect:
        return gate.expect if gate else None, None
    if request.options.without:  # the file speaks of the whole model
        return None, None
    found = expectation_for(expectations, test, key_of(model), gate.verdicts)
    return (found.verdict, found.span.line) if found else (None, None)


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
