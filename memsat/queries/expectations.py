"""What a file's `expect:` comments say.

A comment can name a model's file, but that is only compared with the models that the caller
gives. Nothing here opens a file.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from pathlib import PurePath
from typing import NamedTuple

from memsat.frontend import Source, comments
from memsat.models.library import all_models, find_model
from memsat.program import SourceError, Span
from memsat.queries.model_files import ModelFile, as_model
from memsat.queries.options import Options
from memsat.queries.results import Verdict

ABOUT_OUTCOMES = (Verdict.ALLOWED, Verdict.FORBIDDEN)
ABOUT_ASSERTS = (Verdict.HOLDS, Verdict.VIOLATED)

_VERDICTS = (*ABOUT_OUTCOMES, *ABOUT_ASSERTS)
_EXAMPLE = "write `expect: sc=forbidden, jmm=allowed`"
_ANY_VERDICT = "|".join(_VERDICTS)
_CLOSING = re.compile(r"\*+[/)]$")
_OPENING = re.compile(r"[\s/*(]*+expect\s*:", re.IGNORECASE)
_KEYWORD = re.compile(r"\bexpect(?:\s++(?P<test>[^\s:=]++))?\s*+:(?=\s*+[^\s=]++\s*+=)", re.I)
_NEAR_MISS = re.compile(rf"[\s/*(]*+@?(ex\w++)[\s:=]++[^\s=]++\s*+=\s*+(?:{_ANY_VERDICT})\b", re.I)
_ENTRY = re.compile(r"[\s,;]*+(?P<model>[^\s,;=]++)\s*+=\s*+(?P<verdict>[^\s,;=.]++)")
_REMARK = re.compile(r"[\s,;.]*+(?:$|(?:\(|//|--)[^=]*$)")

GivenModel = str | ModelFile


class Expectation(NamedTuple):
    """`model` is a built-in model's own name, or a model file's name in lower case.

    `span` is where the verdict stands. Without a `test`, it is about every test of the file.
    """

    test: str | None
    written: str
    model: str
    verdict: Verdict
    span: Span


def key_of(model: GivenModel) -> str:
    """The name under which an expectation applies to a model."""
    if isinstance(model, ModelFile):
        return PurePath(model.path).name.lower()
    found = find_model(model)
    return found.name if found else PurePath(model).name.lower()


def is_file(name: str) -> bool:
    return name.lower().endswith((".cat", ".py"))


def read_expectations(
    source: Source, tests: Sequence[str], given: Sequence[GivenModel] = ()
) -> list[Expectation]:
    """In the order written. A `given` model file also goes by its stem and its own name."""
    found, first = [], dict[object, Expectation]()
    for span, test, entry in _entries(source, tests):
        model = _model(entry["model"], _part(span, entry, "model"), given)
        where = _part(span, entry, "verdict")
        new = Expectation(test, entry["model"], model, _verdict(entry["verdict"], where), where)
        old = first.setdefault((test, model, new.verdict in ABOUT_OUTCOMES), new)
        if old.verdict is not new.verdict:
            raise SourceError(
                f"line {old.span.line} expects `{old.written}` to be {old.verdict}",
                where,
                "keep one of the two, or name each one's test: `expect Name: ...`",
            )
        found.append(new)
    return found


def expectation_for(
    expectations: Sequence[Expectation], test: str, model: str, verdicts: Collection[Verdict]
) -> Expectation | None:
    """One that names the test wins over one for the whole file."""
    fitting = [
        each
        for each in expectations
        if each.model == model and each.verdict in verdicts and each.test in (test, None)
    ]
    return max(fitting, key=lambda each: each.test is not None, default=None)


def _entries(
    source: Source, tests: Sequence[str]
) -> Iterator[tuple[Span, str | None, re.Match[str]]]:
    """Each `model=verdict`, with the start of the comment line that it was matched in."""
    if not re.search(rf"expect\s*:|=\s*(?:{_ANY_VERDICT})|expect \S+:", source.text, re.I):
        return
    for start, comment in comments(source):
        for offset, line in enumerate(_CLOSING.sub("", comment).split("\n")):
            span = Span(source.path, start.line + offset, 1 if offset else start.column)
            keyword = _KEYWORD.search(line) or _OPENING.match(line)
            if not keyword:
                if miss := _NEAR_MISS.match(line):
                    raise SourceError("this should be `expect:`", _part(span, miss, 1), _EXAMPLE)
                continue
            test = _test(keyword, span, tests) if keyword.groupdict().get("test") else None
            position = keyword.end()
            while position == keyword.end() or not _REMARK.match(line, position):
                entry = _ENTRY.match(line, position)
                if not entry:
                    skipped = len(line) - len(line[position:].lstrip(" \t,;"))
                    where = Span(span.file, span.line, span.column + skipped)
                    raise SourceError("an expectation is `model=verdict`", where, _EXAMPLE)
                yield span, test, entry
                position = entry.end()


def _part(start: Span, match: re.Match[str], group: str | int) -> Span:
    first, last = (start.column + offset for offset in match.span(group))
    return Span(start.file, start.line, first, start.line, last)


def _test(keyword: re.Match[str], span: Span, tests: Sequence[str]) -> str:
    name = keyword["test"]
    fitting = [name] if name in tests else [test for test in tests if test.endswith(f".{name}")]
    if len(fitting) != 1:
        hint = f"the tests of this file: {', '.join(tests) or 'none'}"
        raise SourceError(f"`{name}` does not name one test", _part(span, keyword, "test"), hint)
    return fitting[0]


def _model(name: str, span: Span, given: Sequence[GivenModel]) -> str:
    if is_file(name) or find_model(name):
        return key_of(name)
    for file in (model for model in given if isinstance(model, ModelFile)):
        if name.lower() in (
            PurePath(file.path).stem.lower(),
            as_model(file, Options()).name.lower(),
        ):
            return key_of(file)
    hint = _choices(name, [model.name for model in all_models()], "models")
    raise SourceError(f"there is no model `{name}`", span, hint)


def _verdict(word: str, span: Span) -> Verdict:
    if word.lower() not in _VERDICTS:
        hint = _choices(word, _VERDICTS, "verdicts")
        raise SourceError(f"`{word}` is not a verdict that a test can expect", span, hint)
    return Verdict(word.lower())


def _choices(word: str, known: Sequence[str], what: str) -> str:
    nearest = get_close_matches(word.lower(), known, n=1)
    closest = f"the closest name is `{nearest[0]}`; " if nearest else ""
    return f"{closest}the {what} are {', '.join(known)}"
