"""What the assembly dialects share: finding an instruction, and checking its operands."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import ClassVar, NamedTuple, TypeVar

from memsat.frontend.litmus.code import Code
from memsat.frontend.litmus.columns import Immediate, Operand, Slot, columns, parse_operands
from memsat.frontend.litmus.dialect import Dialect, Start
from memsat.frontend.litmus.layout import Layout
from memsat.frontend.litmus.memory import Memory
from memsat.frontend.litmus.syntax import number, unsupported
from memsat.program import Expression, SourceError, Span

Handler = TypeVar("Handler", bound=Callable[..., None])
END = "<end>"  # the label after a thread's last instruction


class Form(NamedTuple):
    pattern: str
    example: str


class BadOperands(Exception):
    """The operands are not those that the instruction takes."""


def instruction(pattern: str, example: str = "") -> Callable[[Handler], Handler]:
    """Mark the method that lowers the mnemonics which match `pattern`, in lower case.

    It is given the pattern's groups and then the operands, which `example` shows to a user.
    """

    def mark(handler: Handler) -> Handler:
        handler.__dict__["form"] = Form(pattern, example)
        return handler

    return mark


class Assembly(Dialect):
    # From each spelling of a register, in lower case, to its canonical name, in herd7's order.
    registers: ClassVar[Mapping[str, str]]
    # Patterns of the mnemonics and registers beyond the user-level subset, by what they involve.
    refused: ClassVar[Mapping[str, str]]
    has_offsets: ClassVar[bool] = False  # a jump may name its target as `.+8`
    usual_operands: ClassVar[str] = ""  # the example for an instruction that gives none

    def __init__(self, code: Code, memory: Memory) -> None:
        super().__init__(code, memory)
        self._assembled = 0

    @classmethod
    def lower(cls, layout: Layout, memory: Memory, start: Start) -> list[Code]:
        threads = []
        for index, slots in enumerate(columns(layout)):
            thread = cls(start(index), memory)
            for slot in slots:
                thread.assemble(slot)
            thread.code.place(thread.relative(0))
            thread.code.place(END)
            threads.append(thread.code)
        return threads

    @classmethod
    def canonical(cls, name: str, span: Span) -> str:
        if canonical := cls.registers.get(name.lower()):
            return canonical
        raise cls._refusal(name, "register", span)

    @classmethod
    def rank(cls, name: str) -> int:
        return _ranks(cls).get(name, len(cls.registers))

    def assemble(self, slot: Slot) -> None:
        self.code.begin(slot.span)
        for label in slot.labels:
            self.code.place(label)
        if not slot.mnemonic:
            return
        self.code.place(self.relative(0))
        found = _find(type(self), slot.mnemonic.lower())
        if found is None:
            raise self._refusal(slot.mnemonic, "instruction", slot.span)
        handler, groups, counts = found
        operands = parse_operands(slot.operands)
        try:
            if operands is None or len(operands) not in counts:
                raise BadOperands
            handler(self, *groups, *operands)
        except BadOperands:
            example = handler.__dict__["form"].example or self.usual_operands
            hint = f"it takes operands such as `{example}`" if any(counts) else "it takes none"
            message = f"`{slot.mnemonic}` does not take these operands"
            if "\n" in slot.operands:
                hint = "is a `;` missing at the end of the row?"
            raise SourceError(message, slot.span, hint) from None
        self._assembled += 1

    def relative(self, distance: int) -> str:
        """The label of the instruction so many bytes on, where each takes four."""
        return f"at byte {4 * self._assembled + distance}"

    def go_to(self, target: Operand, condition: Expression | None = None) -> None:
        """Jump to a label, or to an offset such as `.+8`."""
        label = self.word(target)
        is_offset = self.has_offsets and label[:2] in (".+", ".-")
        self.code.go_to(self.relative(int(label[1:])) if is_offset else label, condition)

    def name(self, operand: Operand | None) -> str:
        """The canonical name of a register, which may be symbolic."""
        word = self.word(operand)
        return word if word.startswith("%") else self.canonical(word, self.code.span)

    def word(self, operand: Operand | None) -> str:
        if not isinstance(operand, str):
            raise BadOperands
        return operand

    def number(self, operand: Operand | None, allowed: range | None = None) -> int:
        if not isinstance(operand, Immediate):
            raise BadOperands
        value = number(operand.text, self.code.span)
        if allowed is not None and value not in allowed:
            message = f"{value} is not between {allowed[0]} and {allowed[-1]}"
            raise SourceError(message, self.code.span)
        return value

    @classmethod
    def _refusal(cls, word: str, kind: str, span: Span) -> SourceError:
        for what, pattern in cls.refused.items():
            if re.fullmatch(pattern, word.lower()):
                return unsupported(word, what, span)
        return SourceError(f"`{word}` is not a supported {cls.__name__} {kind}", span)


@cache
def _ranks(dialect: type[Assembly]) -> dict[str, int]:
    return {name: rank for rank, name in enumerate(dict.fromkeys(dialect.registers.values()))}


_FOUND: dict[tuple[type, str], tuple[Callable[..., None], tuple[str, ...], range]] = {}


def _find(
    dialect: type[Assembly], mnemonic: str
) -> tuple[Callable[..., None], tuple[str, ...], range] | None:
    """The handler of a mnemonic, the groups of its pattern, and how many operands it takes."""
    if (dialect, mnemonic) in _FOUND:
        return _FOUND[dialect, mnemonic]
    for handler in (member for cls in dialect.__mro__ for member in vars(cls).values()):
        form = getattr(handler, "form", None)
        if form and (matched := re.fullmatch(form.pattern, mnemonic)):
            groups = matched.groups("")
            most = handler.__code__.co_argcount - 1 - len(groups)
            counts = range(most - len(handler.__defaults__ or ()), most + 1)
            return _FOUND.setdefault((dialect, mnemonic), (handler, groups, counts))
    return None
