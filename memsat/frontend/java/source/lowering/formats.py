"""`printf` and `String.format`. What we cannot write exactly stands between `<` and `>`."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from memsat.frontend.java.code.folding import binary
from memsat.frontend.java.code.heap import Heap
from memsat.frontend.java.code.operations import Code, Invoke, Return, Satisfies, Variable
from memsat.frontend.java.code.types import BOOLEAN, BYTE, CHAR, INT, LONG, SHORT
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Context, Operand
from memsat.frontend.java.source.lowering.ropes import Parts, string_builder
from memsat.frontend.java.source.lowering.spelling import spelt_out
from memsat.frontend.java.source.lowering.strings import joined, parts_of
from memsat.frontend.java.source.lowering.variables import length_of, read
from memsat.frontend.java.source.syntax import Node
from memsat.program import Constant, Placeholder, Register, Shown, Span, ValueType

_SPECIFIER = re.compile(r"%(?:([1-9]\d?)\$)?(.*?[a-zA-Z%]|.*)", re.DOTALL)
_WIDTH = r"(?:-?[1-9]\d{0,3})?"
_PLAIN_LOCALES = ("Locale.ROOT", "Locale.ENGLISH", "Locale.US", "Locale.UK")
_WHOLE = (BYTE, SHORT, INT, LONG)
# The specifiers that cannot throw, with the primitives that each takes. None stands for anything.
_TAKES = {
    rf"{_WIDTH}(?:\.\d)?[sS]": None,
    rf"\+?,?(?:{_WIDTH}|0[1-9]\d?)d": _WHOLE,
    rf"(?:{_WIDTH}|0[1-9]\d?)[xX]": _WHOLE,
    rf"{_WIDTH}b": (BOOLEAN,),
    rf"{_WIDTH}c": (CHAR,),
}
_FLOATING = rf"\+?,?(?:{_WIDTH}|0[1-9]\d?)(?:\.\d\d?)?f|{_WIDTH}(?:\.\d\d?)?e"


def formatted(b: Builder, nodes: Sequence[Node], span: Span) -> Parts:
    """The first node is the format, or a locale that writes numbers as we do."""
    if nodes and (name := nodes[0].dotted or "").removeprefix("java.util.") in _PLAIN_LOCALES:
        type = b.scope.find_type(name.rpartition(".")[0])
        cls = type.declaration if type else None
        nodes = nodes if cls and not (cls.in_jdk or cls.missing) else nodes[1:]
    operands = [b.kept(b.evaluate(node), nodes[index + 1 :]) for index, node in enumerate(nodes)]
    return formatted_values(b, operands, span)


def formatted_values(b: Builder, operands: Sequence[Operand], span: Span) -> Parts:
    if not (operands and operands[0].type.is_class("String")):
        hint = "leave the locale out, or in source write `Locale.ROOT` there"
        raise Unsupported("formatting without a string as the first argument", span, hint)
    pattern, *given = operands
    spread = len(given) == 1 and (element := given[0].type.element) and element.is_reference
    if not spread and (pattern.parts or isinstance(pattern.value, Constant)):
        return _fill(b, parts_of(b, pattern, span), partial(_listed, given, span), span)
    return _at_linking(b, pattern, given, bool(spread), span)


def _listed(given: Sequence[Operand], span: Span, index: int) -> Operand:
    if index >= len(given):
        raise _too_few(span)
    return given[index]


def _too_few(span: Span | None) -> Unsupported:
    return Unsupported("a format with too few arguments", span, "pass one for each specifier")


def _at_linking(
    b: Builder, pattern: Operand, given: list[Operand], spread: bool, span: Span
) -> Parts:
    """A format that is no constant has code of its own for each text that it can be."""
    values = [b.as_value(each, span) for each in given]
    receiver, result = spelt_out(b, b.as_value(pattern, span).value), b.temporary()
    arguments = [each.value for each in values]
    select = partial(_formatter, b.context, tuple(values), spread, span)
    b.emit(Invoke(b.span, result, (receiver, *arguments), select, True, b.handler))
    return (Shown(Register(result), ValueType.REFERENCE),)


def _formatter(
    context: Context, values: tuple[Operand, ...], spread: bool, span: Span, pattern: int
) -> Code:
    def lower() -> Code:
        b = string_builder(context)
        given = [
            each._replace(value=Register(b.parameter(f"p{n}", each.type, span).register))
            for n, each in enumerate(values)
        ]

        def element(index: int) -> Operand:
            array, at = given[0].value, Constant(index)
            b.require(Satisfies(array, bool), _too_few(None).refusal(span))
            b.require(binary("<", at, length_of(b, array)), _too_few(None).refusal(span))
            return Operand(read(b, Variable(array, at)), b.universe.library_type("Object"))

        argument = element if spread else partial(_listed, given, span)
        parts = _fill(b, (context.heap.text(pattern),), argument, span)
        b.emit(Return(span, b.as_value(joined(b, parts), span).value))
        return b.finish("format")

    return context.code((_formatter, values, span, pattern), lower)


def _fill(b: Builder, pattern: Parts, argument: Callable[[int], Operand], span: Span) -> Parts:
    parts: list[str | Shown] = []
    following = 0
    for piece in pattern:
        if isinstance(piece, Shown | Placeholder):
            _require_no_specifier(b, piece, span)
            parts.append(piece)
            continue
        texts = _SPECIFIER.split(piece)
        parts.append(texts[0])
        for position, specifier, text in zip(texts[1::3], texts[2::3], texts[3::3], strict=True):
            if specifier in ("n", "%"):
                parts.append("\n" if specifier == "n" else "%")
            else:
                operand = argument(int(position) - 1 if position else following)
                following += not position
                parts += _convert(b, specifier, operand, span)
            parts.append(text)
    return tuple(part for part in parts if part != "")


def _require_no_specifier(b: Builder, piece: str | Shown, span: Span) -> None:
    error = Unsupported("a format that is joined from unknown text", span, "pass that for a `%s`")
    if isinstance(piece, Shown) and piece.type is ValueType.CHAR:
        b.require(binary("!=", piece.value, Constant(ord("%"))), error.refusal(span))
    elif isinstance(piece, Shown) and piece.type is ValueType.REFERENCE:
        b.require(Satisfies(piece.value, partial(_has_no_percent, b.heap)), error.refusal(span))


def _has_no_percent(heap: Heap, reference: int) -> bool:
    instance = heap[reference] if reference else None
    if instance is None or not instance.type.is_class("String"):
        return not (instance and instance.type.is_class("Character"))
    return not heap.is_rope(reference) and "%" not in heap.text(reference)


def _convert(b: Builder, specifier: str, operand: Operand, span: Span) -> Parts:
    heap, type = b.heap, operand.type
    error = Unsupported(f"formatting this `{type}` with `%{specifier[:20]}`", span)
    if type.is_floating and re.fullmatch(_FLOATING, specifier):
        return (Placeholder("<double>"),)
    found = [types for form, types in _TAKES.items() if re.fullmatch(form, specifier)]
    if not found:
        raise error
    if types := found[0]:
        if operand.parts or not (type.is_reference or type in types):
            raise error
        if type.is_reference:
            fits = Satisfies(operand.value, lambda it: bool(it) and heap[it].type.unboxed in types)
            b.require(fits, error.refusal(span))
    parts = parts_of(b, operand, span)
    return parts if specifier in ("s", "d", "b", "c") else (Placeholder("<"), *parts, ">")
