"""The 64-bit Power ISA's fixed-point instructions."""

from typing import ClassVar

from memsat.frontend.litmus.assembly import END, Assembly, BadOperands, instruction
from memsat.frontend.litmus.columns import Immediate, Operand, Parentheses
from memsat.frontend.litmus.orders import ALL_BUT_WRITE_TO_READ, BETWEEN_WRITES, NOTHING
from memsat.frontend.litmus.words import (
    ZERO,
    compare,
    constant,
    depending,
    extended,
    inverted,
    low,
    negation,
    operate,
    register,
    rotated_right,
)
from memsat.program import FULL_FENCE, Expression

_SIZES = {"b": 1, "h": 2, "w": 4, "d": 8}
_OPERATORS = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^", "mull": "*"}
_BITS = {"lt": "<", "gt": ">", "eq": "=="}  # of a field of the condition register
_OPPOSITES = {"ge": "lt", "le": "gt", "ne": "eq"}
_FIELDS = [f"cr{number}" for number in range(8)]
_FENCES = {
    "sync": FULL_FENCE,
    "lwsync": ALL_BUT_WRITE_TO_READ,
    "eieio": BETWEEN_WRITES,
    "isync": NOTHING,
}
_EXCLUSIVE = frozenset({"X"})
_RESERVED = "<reserved address>"


class PPC(Assembly):
    model = "power"
    has_offsets = True
    registers: ClassVar = {f"r{number}": f"r{number}" for number in range(32)}
    refused: ClassVar = {
        "virtual memory": r"tlb.*|ptesync|slb.*",
        "cache maintenance": r"[di]cb.*",
        "vectors or floating point": r"l[fv].*|st[fv].*|[fv].*",
        "a mixed-size access to several words": r"lmw|stmw|lq.*|stq.*",
        "the address of code": r"bl|bctrl?|m[tf](lr|ctr)",
    }

    def _get(self, operand: Operand) -> Expression:
        if isinstance(operand, Immediate):
            return constant(self.number(operand))
        return register(self.name(operand))

    def _base(self, operand: Operand) -> Expression:
        """As the first operand of an address, `r0` means 0."""
        is_zero = operand == Immediate("0") or self.name(operand) == "r0"
        return ZERO if is_zero else self._get(operand)

    def _set(self, to: Operand, value: Expression, records: str = "") -> None:
        self.code.assign(self.name(to), value)
        if records:
            self._record("cr0", self._get(to), ZERO, 64, True)

    def _record(self, field: str, a: Expression, b: Expression, bits: int, signed: bool) -> None:
        for bit, relation in _BITS.items():
            self.code.set_flag(f"{field}.{bit}", compare(relation, a, b, bits, signed))

    def _field(self, operand: Operand) -> str:
        if isinstance(operand, Immediate):
            return _FIELDS[self.number(operand, range(len(_FIELDS)))]
        if (name := self.word(operand).lower()) not in _FIELDS:
            raise BadOperands
        return name

    def _address(self, indexed: str, a: Operand, b: Operand | None) -> tuple[Operand, Expression]:
        """The base register and the address of `ra,rb`, `d(ra)` or `d,ra`."""
        if indexed and b is not None:
            return a, operate("+", self._base(a), self._get(self.word(b)))
        offset: Operand = a
        if isinstance(a, Parentheses) and len(a.parts) == 1 and b is None:
            offset, b = a.offset or Immediate("0"), a.parts[0]
        if indexed or b is None:
            raise BadOperands
        # herd7 takes `r0` for a register here, and published tests rely on it.
        base, distance = self._get(self.word(b)), self.number(offset)
        return b, operate("+", base, distance) if distance else base

    @instruction("nop")
    def _nothing(self) -> None:
        pass

    @instruction(r"(?:li|mr)(\.?)", "r1,1")
    def _move(self, records: str, to: Operand, source: Operand) -> None:
        self._set(to, self._get(source), records)

    @instruction("lis", "r1,1")
    def _load_shifted(self, to: Operand, value: Operand) -> None:
        self._immediate("add", "s", "", to, "r0", value)

    @instruction(r"(add|sub|and|or|xor|mull)i(s?)(\.?)", "r2,r1,1")
    def _immediate(
        self, name: str, shifted: str, records: str, to: Operand, a: Operand, b: Operand
    ) -> None:
        adds = name in ("add", "sub")
        right = extended(constant(self.number(b) << 16), 32, adds) if shifted else self.number(b)
        value = operate(_OPERATORS[name], self._base(a) if adds else self._get(a), right)
        self._set(to, value, "." if name == "and" else records)

    @instruction(r"(add|subf?|and|or|xor|nand|nor|eqv|andc|orc)(\.?)", "r3,r1,r2")
    def _binary(self, name: str, records: str, to: Operand, a: Operand, b: Operand) -> None:
        left, right = self._get(a), self._get(b)
        if name == "subf":
            value = operate("-", right, left)
        elif name in ("andc", "orc"):
            value = operate(_OPERATORS[name[:-1]], left, inverted(right))
        elif name in ("nand", "nor", "eqv"):
            value = inverted(operate(_OPERATORS.get(name[1:], "^"), left, right))
        else:
            value = operate(_OPERATORS[name], left, right)
        self._set(to, value, records)

    @instruction(r"(mull|div)([wd])(\.?)", "r3,r1,r2")
    def _multiply(
        self, name: str, width: str, records: str, to: Operand, a: Operand, b: Operand
    ) -> None:
        left, right = (low(self._get(operand), 8 * _SIZES[width]) for operand in (a, b))
        self._set(to, operate("*" if name == "mull" else "/", left, right), records)

    @instruction(r"(neg|not|exts[bhw])(\.?)", "r2,r1")
    def _unary(self, name: str, records: str, to: Operand, a: Operand) -> None:
        value = self._get(a)
        if name.startswith("exts"):
            value = low(value, 8 * _SIZES[name[-1]])
        else:
            value = operate("-", ZERO, value) if name == "neg" else inverted(value)
        self._set(to, value, records)

    @instruction(r"s(l|r|ra)([wd])i?(\.?)", "r2,r1,2")
    def _shift(
        self, kind: str, width: str, records: str, to: Operand, a: Operand, b: Operand
    ) -> None:
        bits, operator = 8 * _SIZES[width], {"l": "<<", "r": ">>>", "ra": ">>"}[kind]
        value, count = extended(self._get(a), bits, kind == "ra"), self._get(b)
        # A count has one bit more than a machine shift takes, which stands for two half shifts.
        half = operate(">>", operate("&", count, bits), 1)
        for step in (operate("&", count, bits - 1), half, half):
            value = operate(operator, value, step)
        self._set(to, extended(value, bits, kind == "ra"), records)

    @instruction(r"clrl([wd])i(\.?)", "r2,r1,32")
    def _clear_left(self, width: str, records: str, to: Operand, a: Operand, n: Operand) -> None:
        bits = 8 * _SIZES[width]
        self._set(to, extended(self._get(a), bits - self.number(n, range(bits)), False), records)

    @instruction(r"rlwi(nm|mi)(\.?)", "r2,r1,8,0,23")
    def _rotate(
        self, kind: str, records: str, to: Operand, a: Operand, n: Operand, b: Operand, e: Operand
    ) -> None:
        count, begin, end = (self.number(operand, range(32)) for operand in (n, b, e))
        mask = (1 << 32 - begin) - (1 << 31 - end) - (begin > end)
        word = low(rotated_right(self._get(a), constant(-count), 32), 32, False)
        value = operate("&", operate("|", word, operate("<<", word, 32)), mask)
        if kind == "mi":
            value = operate("|", value, operate("&", self._get(to), ~mask))
        self._set(to, value, records)

    @instruction("cmp(l?)([wd])i?", "r1,r2")
    def _compare(
        self, logical: str, width: str, a: Operand, b: Operand, c: Operand | None = None
    ) -> None:
        field, left, right = ("cr0", a, b) if c is None else (self._field(a), b, c)
        self._record(field, self._get(left), self._get(right), 8 * _SIZES[width], not logical)

    @instruction("b", "L0")
    def _jump(self, label: Operand) -> None:
        self.go_to(label)

    @instruction("blr")
    def _return(self) -> None:
        self.code.go_to(END)

    @instruction("b(lt|gt|eq|ge|le|ne)[-+]?", "L0")
    def _branch(self, relation: str, a: Operand, b: Operand | None = None) -> None:
        field, label = ("cr0", a) if b is None else (self._field(a), b)
        bit = self.code.flag(f"{field}.{_OPPOSITES.get(relation, relation)}")
        self.go_to(label, negation(bit) if relation in _OPPOSITES else bit)

    @instruction("l(bz|h[za]|w[za]|d)(u?)(x?)", "r1,0(r2)")
    def _load(
        self, kind: str, moves: str, indexed: str, to: Operand, a: Operand, b: Operand | None = None
    ) -> None:
        (base, key), size = self._address(indexed, a, b), _SIZES[kind[0]]
        value = self.code.read(key, size)
        if moves:
            self._set(base, key)
        self._set(to, extended(value, 8 * size, kind.endswith("a")))

    @instruction("st([bhwd])(u?)(x?)", "r1,0(r2)")
    def _store(
        self,
        width: str,
        moves: str,
        indexed: str,
        data: Operand,
        a: Operand,
        b: Operand | None = None,
    ) -> None:
        base, key = self._address(indexed, a, b)
        self.code.write(key, _SIZES[width], self._get(data))
        if moves:
            self._set(base, key)

    @instruction("l([bhwd])arx", "r1,r0,r2")
    def _load_reserved(self, width: str, to: Operand, a: Operand, b: Operand) -> None:
        key, size = self._address("x", a, b)[1], _SIZES[width]
        self.code.assign(_RESERVED, key)
        value = self.code.read(key, size, _EXCLUSIVE, reserves=True)
        self._set(to, extended(value, 8 * size, False))

    @instruction(r"st([bhwd])cx\.", "r1,r0,r2")
    def _store_conditional(self, width: str, data: Operand, a: Operand, b: Operand) -> None:
        key, value = self._address("x", a, b)[1], self._get(data)
        wrote = self.code.write_conditional(key, _SIZES[width], value, _EXCLUSIVE)
        # The outcome is known only once the instruction has all its inputs.
        for bit in _BITS:
            outcome = depending(wrote if bit == "eq" else ZERO, value, key, register(_RESERVED))
            self.code.set_flag(f"cr0.{bit}", outcome)

    @instruction("(?:hw(?=sync))?(sync|lwsync|eieio|isync)")
    def _fence(self, name: str) -> None:
        self.code.fence(_FENCES[name], name.upper())
