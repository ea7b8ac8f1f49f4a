"""The methods of `String` that are functions of texts which linking knows.

Here a text is a `str` with one character for each of Java's, so a surrogate pair is two.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial

from memsat.frontend.java.code.classes import Method
from memsat.frontend.java.code.folding import binary
from memsat.frontend.java.code.heap import Heap
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder
from memsat.frontend.java.source.lowering.literals import BLANKS, normalised
from memsat.frontend.java.source.lowering.ropes import LONGEST_KNOWN_TEXT, known_string
from memsat.frontend.java.source.lowering.spelling import interned, spelt_out
from memsat.program import Conditional, Expression, wrap

_CONTROLS = "".join(map(chr, range(ord(" ") + 1)))
_WHITESPACE = f"{BLANKS}\n\r"
_DIGITS = "0123456789abcdefghijklmnopqrstuvwxyz"
_MANY_NUMBERS = "the digits of a number that is not one of a few known ones"
_DECIMAL = re.compile(r"([+-]?)0*([0-9]{1,19})")


def _units(text: str) -> str:
    data = text.encode("utf-16-be", "surrogatepass")
    return "".join(chr(int.from_bytes(data[at : at + 2])) for at in range(0, len(data), 2))


def _difference(left: str, right: str) -> int:
    differences = (ord(a) - ord(b) for a, b in zip(left, right, strict=False) if a != b)
    return next(differences, len(left) - len(right))


def _hash(text: str) -> int:
    result = 0
    for unit in text:
        result = wrap(31 * result + ord(unit), 32)
    return result


def _find(text: str, sought: str | int, start: int = 0) -> int:
    wanted = _sought(sought)
    return -1 if wanted is None else text.find(wanted, min(max(start, 0), len(text)))


def _find_last(text: str, sought: str | int, start: int = 1 << 31) -> int:
    wanted = _sought(sought)
    return -1 if wanted is None or start < 0 else text.rfind(wanted, 0, start + len(wanted))


def _sought(sought: str | int) -> str | None:
    if isinstance(sought, str):
        return sought
    return _units(chr(sought)) if 0 <= sought <= 0x10FFFF else None


def _ascii(text: str) -> str:
    """Beyond ASCII, cases and digits depend on the JDK's version of Unicode."""
    if not text.isascii():
        raise Unsupported("changing the case of text beyond ASCII, or parsing it,")
    return text


def _repeated(text: str, count: int) -> str:
    if len(text) * count > LONGEST_KNOWN_TEXT:
        raise Unsupported("a `repeat` that gives so long a text")
    return text * count


def _number(text: str) -> int | None:
    match = _DECIMAL.fullmatch(_ascii(text))
    value = int(match[1] + match[2]) if match else None
    return value if value is not None and value == wrap(value, 64) else None


_FUNCTIONS: dict[str, Callable[..., int | str]] = {
    "length": len,
    "hashCode": _hash,
    "difference": _difference,
    "indexOf": _find,
    "lastIndexOf": _find_last,
    "startsWith": lambda text, prefix, at=0: 0 <= at <= len(text) and text.startswith(prefix, at),
    "endsWith": str.endswith,
    "trim": lambda text: text.strip(_CONTROLS),
    "strip": lambda text: text.strip(_WHITESPACE),
    "toLowerCase": lambda text: _ascii(text).lower(),
    "toUpperCase": lambda text: _ascii(text).upper(),
    # The model checks the arguments of these, but linking may try some that no execution has.
    "unit": lambda text, at: ord(text[at : at + 1] or "\0"),
    "part": lambda text, start, end: text[start:end],
    "replaced": str.replace,
    "repeated": _repeated,
    "reversed": lambda text: normalised(text)[::-1],
    "isNumber": lambda text: _number(text) is not None,
    "number": lambda text: _number(text) or 0,
}


def text_call(b: Builder, method: Method, values: Sequence[Expression]) -> Expression | None:
    """None for a native method of `String` that is no such function."""
    heap = b.heap
    if method.name == "spelt":
        return spelt_out(b, *values)
    if method.name == "intern":
        return interned(b, *values)
    if method.name == "digits":
        return b.compute(partial(_digits, heap), *(b.known(v, _MANY_NUMBERS) for v in values))
    if method.name not in _FUNCTIONS:
        return None
    texts = [True, *(each.is_reference for each in method.parameters)]
    what = "looking into a string by a number that is not one of a few known ones"
    given = [spelt_out(b, v) if t else b.known(v, what) for v, t in zip(values, texts, strict=True)]
    result = b.compute(partial(_apply, heap, _FUNCTIONS[method.name], texts), *given)
    if not method.result.is_reference:
        return result
    return b.copy(Conditional(binary("==", result, given[0], 64), values[0], result))


def _digits(heap: Heap, number: int, radix: int, unsigned: int) -> int:
    """The model checks the radix."""
    left, text = number % (1 << 64) if unsigned else abs(number), ""
    while left or not text:
        left, digit = divmod(left, min(max(radix, 2), len(_DIGITS)))
        text = _DIGITS[digit] + text
    return known_string(heap, text if unsigned or number >= 0 else f"-{text}")


def _apply(heap: Heap, function: Callable[..., int | str], texts: list[bool], *values: int) -> int:
    given = [_units(heap.text(v)) if t else v for v, t in zip(values, texts, strict=True)]
    result = function(*given)
    if not isinstance(result, str):
        return int(result)
    if result == given[0]:
        return values[0]
    return known_string(heap, result) if result else heap.constant("String", "")
