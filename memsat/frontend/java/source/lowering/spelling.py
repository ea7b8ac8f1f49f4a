"""The text of a rope, for code that looks into it.

The operands are joined one at a time, and linking keeps only those results that an execution is
shown to reach. So that the next linking can be told of them, each text goes by its checksum.
"""

from functools import partial
from zlib import crc32

from memsat.frontend.java.code.heap import Rope
from memsat.frontend.java.code.operations import Code, Invoke, Known, Return, Satisfies
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import THIS, Builder, Context
from memsat.frontend.java.source.lowering.ropes import (
    LONGEST_KNOWN_TEXT,
    each_operand,
    is_too_deep,
    known_string,
    string_builder,
    text_of,
)
from memsat.program import (
    Assign,
    Constant,
    Expression,
    Placeholder,
    Register,
    Shown,
    ValueType,
    Wrap,
)
from memsat.program.values import BOX_BITS, unbox

_WHAT = "looking into a string whose text is not one of a few known ones"
_MOST_BEGINNINGS = 150
_HINT = "compare the values that it was built from"


def spelt_out(b: Builder, string: Expression) -> Register:
    """A string of the same text that is no rope."""
    return without_rope(b, b.non_null(string))


def without_rope(b: Builder, reference: Expression) -> Register:
    context, result, done = b.context, Register(b.temporary()), b.label()
    b.emit(Assign(b.span, result.name, reference))
    b.goto(done, Satisfies(result, b.heap.is_rope), when=False)
    number = _of_object(b, result, ())
    known = b.compute(lambda it: known_string(context.heap, context.spellings[it]), number)
    b.emit(Assign(b.span, result.name, known))
    b.place(done)
    return result


def length_of_text(b: Builder, printable: Expression) -> Register:
    texts = b.context.spellings
    number = _of_object(b, printable, ())
    return b.compute(lambda it: len(texts[it].encode("utf-16-be", "surrogatepass")) // 2, number)


def interned(b: Builder, string: Expression) -> Register:
    heap = b.heap
    return b.compute(lambda it: heap.constant("String", heap.text(it)), spelt_out(b, string))


def _numbered(context: Context, text: str | None) -> int:
    if text is None or isinstance(text, Placeholder) or len(text) > LONGEST_KNOWN_TEXT:
        raise Unsupported(_WHAT, None, _HINT)
    number = crc32(text.encode("utf-8", "surrogatepass")) >> 1
    if context.spellings.setdefault(number, text) != text:
        raise Unsupported(_WHAT, None, _HINT)
    return number


def _of_value(b: Builder, value: Expression, type: ValueType) -> Register:
    context = b.context
    known = value if type is ValueType.REFERENCE else b.known(value, _WHAT, _HINT)
    return b.compute(lambda it: _numbered(context, text_of(context.heap, it, type)), known)


def _of_object(b: Builder, reference: Expression, around: tuple[Rope, ...]) -> Register:
    target = b.temporary()
    b.emit(Invoke(b.span, target, (reference,), partial(_speller, b.context, around), True, None))
    return Register(target)


def _speller(context: Context, around: tuple[Rope, ...], reference: int) -> Code:
    heap, boxed = context.heap, unbox(reference)
    rope = heap[reference].denotes if heap.is_rope(reference) else None
    kind = rope or (boxed[1] if boxed else text_of(heap, reference, ValueType.REFERENCE) is None)

    def lower() -> Code:
        b = string_builder(context)
        with b.refusing():
            if isinstance(rope, Rope):
                number = _of_rope(b, (*around, rope))
            elif boxed:
                type = boxed[1]
                number = _of_value(b, Wrap(THIS, min(type.bits, BOX_BITS), type.low < 0), type)
            else:
                number = _of_value(b, THIS, ValueType.REFERENCE)
            b.emit(Return(b.span, number))
        return b.finish("spelling")

    return context.code((_speller, around, kind), lower)


def _of_rope(b: Builder, ropes: tuple[Rope, ...]) -> Expression:
    if is_too_deep(ropes):
        raise Unsupported(_WHAT, None, _HINT)
    context, so_far = b.context, Register(b.temporary())

    def join(first: int, second: int) -> int:
        return _numbered(context, context.spellings[first] + context.spellings[second])

    def known() -> Register:
        b.emit(Known(b.span, target := b.temporary(), so_far, _WHAT, _HINT, _MOST_BEGINNINGS))
        return Register(target)

    def add(part: str | Shown) -> None:
        number: Expression
        if isinstance(part, str):
            number = Constant(_numbered(context, part))
        elif part.type is ValueType.REFERENCE:
            number = _of_object(b, part.value, ropes)
        else:
            number = _of_value(b, part.value, part.type)
        b.emit(Assign(b.span, so_far.name, b.compute(join, known(), number)))

    b.emit(Assign(b.span, so_far.name, Constant(_numbered(context, ""))))
    each_operand(b, ropes[-1], add)
    return known()
