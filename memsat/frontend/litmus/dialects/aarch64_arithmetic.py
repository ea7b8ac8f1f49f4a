"""AArch64's registers, and the instructions that do not touch memory."""

from typing import ClassVar

from memsat.frontend.litmus.assembly import END, Assembly, BadOperands, instruction
from memsat.frontend.litmus.columns import Immediate, Modifier, Operand
from memsat.frontend.litmus.flags import CONDITIONS, flags_of, holds
from memsat.frontend.litmus.words import (
    ZERO,
    balanced,
    compare,
    constant,
    extended,
    inverted,
    low,
    negation,
    operate,
    register,
    rotated_right,
)
from memsat.program import Conditional, Expression

ZERO_REGISTER = "XZR"
SIZES = {"b": 1, "h": 2, "w": 4, "x": 8}
_SHIFTS = {"lsl": "<<", "lsr": ">>>", "asr": ">>"}
_OPERATORS = {"add": "+", "sub": "-", "and": "&", "orr": "|", "eor": "^"}
_INVERTING = {"bic": "&", "orn": "|", "eon": "^"}


class Arithmetic(Assembly):
    has_offsets = True
    registers: ClassVar = {
        "xzr": ZERO_REGISTER,
        "wzr": ZERO_REGISTER,
        **{f"{view}{number}": f"X{number}" for number in range(31) for view in "xw"},
        "fp": "X29",
        "lr": "X30",
        "sp": "SP",
    }

    def name(self, operand: Operand | None) -> str:
        word = self.word(operand)
        return super().name(word[1:] if word[1:2] == "%" else word)

    def bits(self, operand: Operand) -> int:
        return 32 if self.word(operand)[0] in "wW" else 64

    def raw(self, operand: Operand) -> Expression:
        """An immediate, or all 64 bits of a register."""
        if isinstance(operand, Immediate):
            return constant(self.number(operand))
        name = self.name(operand)
        return ZERO if name == ZERO_REGISTER else register(name)

    def set(self, operand: Operand, value: Expression) -> None:
        if (name := self.name(operand)) != ZERO_REGISTER:
            self.code.assign(name, extended(value, self.bits(operand), False))

    def modified(self, operand: Operand, modifier: Operand | None, bits: int) -> Expression:
        """An operand after its shift or extension, such as `LSL #2` or `SXTW`."""
        value = self.raw(operand)
        if modifier is None:
            narrower = isinstance(operand, str) and self.bits(operand) < bits
            return low(value, 32, False) if narrower else value
        name, amount = self.word(modifier[0] if isinstance(modifier, Modifier) else modifier), 0
        if isinstance(modifier, Modifier):
            amount = self.number(modifier.amount, range(bits))
        name = name.lower()
        if name[:3] in ("sxt", "uxt") and name[3:] in SIZES:
            value = extended(value, 8 * SIZES[name[3:]], name[0] == "s")
            return operate("<<", value, amount) if amount else value
        return _shifted(name, value, constant(amount), bits)

    def test(self, condition: Operand) -> Expression:
        if (name := self.word(condition).lower()) not in CONDITIONS:
            raise BadOperands
        return holds(name, self.code)

    def _compute(
        self, operator: str, sets: bool, target: Operand, left: Expression, right: Expression
    ) -> None:
        bits = self.bits(target)
        if sets:
            for name, value in flags_of(operator, left, right, bits).items():
                self.code.set_flag(name, value)
        self.set(target, operate(operator, left, right, bits))

    @instruction("nop|yield")
    def _nothing(self) -> None:
        pass

    @instruction("(mov|movz|movn|mvn)", "W0,#1")
    def _move(self, name: str, to: Operand, source: Operand, shift: Operand | None = None) -> None:
        value = self.modified(source, shift, self.bits(to))
        self.set(to, inverted(value) if name.endswith("n") else value)

    @instruction("movk", "X0,#1,LSL #16")
    def _keep(self, to: Operand, source: Operand, shift: Operand | None = None) -> None:
        bits = self.bits(to)
        self.number(source, range(1 << 16))
        kept = operate("&", self.raw(to), inverted(self.modified(Immediate("0xffff"), shift, bits)))
        self.set(to, operate("|", kept, self.modified(source, shift, bits)))

    @instruction("(add|sub|and|bic|orr(?!s)|orn(?!s)|eor(?!s)|eon(?!s))(s?)", "W2,W0,#1")
    def _binary(
        self, name: str, sets: str, to: Operand, a: Operand, b: Operand, how: Operand | None = None
    ) -> None:
        right = self.modified(b, how, self.bits(to))
        operator = _OPERATORS.get(name) or _INVERTING[name]
        right = inverted(right) if name in _INVERTING else right
        self._compute(operator, bool(sets), to, self.raw(a), right)

    @instruction("(cmp|cmn|tst)", "W0,#1")
    def _compare(self, name: str, a: Operand, b: Operand, how: Operand | None = None) -> None:
        operation = {"cmp": "sub", "cmn": "add", "tst": "and"}[name]
        self._binary(operation, "s", "wzr" if self.bits(a) == 32 else "xzr", a, b, how)

    @instruction("neg(s?)", "W1,W0")
    def _negate(self, sets: str, to: Operand, a: Operand, how: Operand | None = None) -> None:
        self._binary("sub", sets, to, "xzr", a, how)

    @instruction("abs", "W1,W0")
    def _absolute(self, to: Operand, a: Operand) -> None:
        value = low(self.raw(a), self.bits(to))
        sign = operate(">>", value, 63)
        self.set(to, operate("-", operate("^", value, sign), sign))

    @instruction("(lsl|lsr|asr|ror)v?", "W1,W0,#2")
    def _shift(self, name: str, to: Operand, a: Operand, count: Operand) -> None:
        self.set(to, _shifted(name, self.raw(a), self.raw(count), self.bits(to)))

    @instruction("extr", "W2,W0,W1,#8")
    def _extract(self, to: Operand, a: Operand, b: Operand, start: Operand) -> None:
        bits = self.bits(to)
        count = self.number(start, range(bits))
        upper = operate("<<", operate("<<", self.raw(a), 1, bits), bits - 1 - count, bits)
        self.set(to, operate("|", upper, operate(">>>", self.raw(b), count, bits)))

    @instruction("([su]xt[bhw])", "X1,W0")
    def _extend(self, name: str, to: Operand, a: Operand) -> None:
        self.set(to, self.modified(a, name, 64))

    @instruction("([su])bf(m|x|iz)", "W1,W0,#0,#7")
    def _field(self, sign: str, form: str, to: Operand, a: Operand, r: Operand, s: Operand) -> None:
        bits = self.bits(to)
        start, width = self.number(r, range(bits)), self.number(s, range(form != "m", bits + 1))
        inserts = form == "iz" or (form == "m" and width < start)
        if form == "m":
            start, width = (bits - start, width + 1) if inserts else (start, width - start + 1)
        if start + width > bits:
            raise BadOperands
        value = self.raw(a) if inserts else operate(">>", self.raw(a), start)
        self.set(to, operate("<<", extended(value, width, sign == "s"), start if inserts else 0))

    @instruction("(rbit|rev|rev16|rev32|rev64)", "X1,X0")
    def _reverse(self, name: str, to: Operand, a: Operand) -> None:
        bits, value = self.bits(to), self.raw(a)
        unit, group = (1, bits) if name == "rbit" else (8, min(bits, int(name[3:] or bits)))
        pieces = [
            operate("<<", low(operate(">>", value, at), unit, False), at ^ (group - unit))
            for at in range(0, bits, unit)
        ]
        self.set(to, balanced("|", pieces))

    @instruction("([su])?m(ul|neg|add|sub)(?(1)l)", "W2,W0,W1")
    def _multiply(
        self, sign: str, name: str, to: Operand, a: Operand, b: Operand, c: Operand | None = None
    ) -> None:
        if (c is None) != (name in ("ul", "neg")):
            raise BadOperands
        left, right = (self.modified(x, f"{sign}xtw" if sign else None, 32) for x in (a, b))
        product = operate("*", left, right, self.bits(to))
        operator = "+" if name in ("ul", "add") else "-"
        self._compute(operator, False, to, self.raw(c or "xzr"), product)

    @instruction("([su])div", "W2,W0,W1")
    def _divide(self, sign: str, to: Operand, a: Operand, b: Operand) -> None:
        if sign == "u" and self.bits(to) == 64:
            raise BadOperands
        left, right = (low(self.raw(x), self.bits(to), sign == "s") for x in (a, b))
        self.set(to, operate("/", left, right))

    @instruction("cs(el|inc|inv|neg)", "W2,W0,W1,EQ")
    def _select(self, name: str, to: Operand, a: Operand, b: Operand, condition: Operand) -> None:
        self.set(to, Conditional(self.test(condition), self.raw(a), _changed(name, self.raw(b))))

    @instruction("c(inc|inv|neg)", "W1,W0,EQ")
    def _change(self, name: str, to: Operand, a: Operand, condition: Operand) -> None:
        self.set(to, Conditional(self.test(condition), _changed(name, self.raw(a)), self.raw(a)))

    @instruction("cset(m?)", "W0,EQ")
    def _set_if(self, mask: str, to: Operand, condition: Operand) -> None:
        self._change("inv" if mask else "inc", to, "xzr", condition)

    @instruction("b", "L0")
    def _jump(self, label: Operand) -> None:
        self.go_to(label)

    @instruction("ret")
    def _return(self) -> None:
        self.code.go_to(END)

    @instruction(rf"b\.?({'|'.join(CONDITIONS)})", "L0")
    def _branch(self, condition: str, label: Operand) -> None:
        self.go_to(label, self.test(condition))

    @instruction("cb(n?)z", "W0,L0")
    def _branch_on_zero(self, opposite: str, a: Operand, label: Operand) -> None:
        test = compare("!=" if opposite else "==", self.raw(a), ZERO, self.bits(a))
        self.go_to(label, test)

    @instruction("tb(n?)z", "W0,#0,L0")
    def _branch_on_bit(self, opposite: str, a: Operand, bit: Operand, label: Operand) -> None:
        value = operate("&", operate(">>", self.raw(a), self.number(bit, range(self.bits(a)))), 1)
        self.go_to(label, value if opposite else negation(value))


def _shifted(name: str, value: Expression, count: Expression, bits: int) -> Expression:
    if name == "ror":
        return rotated_right(value, count, bits)
    if name not in _SHIFTS:
        raise BadOperands
    return operate(_SHIFTS[name], value, count, bits)


def _changed(name: str, value: Expression) -> Expression:
    if name == "inc":
        return operate("+", value, 1)
    if name == "neg":
        return operate("-", ZERO, value)
    return inverted(value) if name == "inv" else value
