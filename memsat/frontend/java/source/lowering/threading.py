"""The part of `Memory` that starts, joins and blocks threads. docs/architecture.md lists it."""

from collections.abc import Sequence
from functools import partial

from memsat.frontend.java.code.folding import ZERO
from memsat.frontend.java.code.heap import MONITOR
from memsat.frontend.java.code.operations import Access, Ask, Await, Fact, Spawn, Uses, Variable
from memsat.frontend.java.code.types import BOOLEAN, INT, LONG, VOID
from memsat.frontend.java.errors import Unsupported
from memsat.frontend.java.source.lowering.builder import Builder, Operand
from memsat.frontend.java.source.lowering.conversions import value_as
from memsat.frontend.java.source.lowering.methods import method_code
from memsat.frontend.java.source.lowering.strings import unspecified_text
from memsat.frontend.java.source.lowering.variables import Place, place_of, verified
from memsat.frontend.java.source.syntax import Node
from memsat.program import Block, Choose, Constant, Pause, Register, Shown, ValueType

_NOTHING = Operand(ZERO, VOID)


def thread_call(b: Builder, name: str, arguments: Sequence[Node]) -> Operand | None:
    """None when `name` is not about threads."""
    span, target = b.span, b.temporary()
    result = partial(Operand, Register(target))
    match name, arguments:
        case "currentThread", []:
            b.emit(Ask(span, target, Fact.THREAD))
            return result(b.universe.library_type("Thread"))
        case "isMainThread" | "isSetUp", []:
            b.emit(Ask(span, target, Fact.IS_SET_UP if name == "isSetUp" else Fact.IS_MAIN))
            return result(BOOLEAN)
        case "threadBit" | "anyThreadBits", []:
            b.emit(Ask(span, target, Fact.BIT if name == "threadBit" else Fact.SOME_BITS))
            return result(LONG)
        case "clock", [clock]:
            b.emit(Uses(span, _text(b, clock)))
            b.emit(Ask(span, target, Fact.CLOCK, _text(b, clock)))
            return result(LONG)
        case "delay", [clock, amount]:
            b.emit(Ask(span, target, Fact.DELAY, _text(b, clock), value_as(b, amount, LONG)))
        case "isUsed", [feature]:
            b.emit(Ask(span, target, Fact.IS_USED, _text(b, feature)))
            return result(BOOLEAN)
        case "use", [feature]:
            b.emit(Uses(span, _text(b, feature)))
        case "refuse", [what]:
            b.emit(Unsupported(_text(b, what)).refusal(span))
        case "lucky", []:
            b.emit(Choose(span, target))
            return result(BOOLEAN)
        case "any", [bits]:
            number = b.value(bits).value
            assert isinstance(number, Constant)
            b.emit(Choose(span, target, number.value))
            return result(LONG)
        case "start", [_, _, _, _]:
            cls = b.universe.library_type("Thread").declaration
            assert cls
            code = partial(method_code, b.context, cls.own_methods("live")[0])
            thread, daemon, text, count = (b.atom(b.value(node).value) for node in arguments)
            parts = Shown(text, ValueType.REFERENCE), Shown(count, ValueType.INT)
            b.emit(Spawn(span, thread, code, daemon, parts))
        case "join", [subject]:
            b.emit(Await(span, b.atom(b.value(subject).value)))
        case "block", _:
            values = (b.value(node) for node in arguments)
            b.emit(Block(span, tuple(Shown(b.atom(v.value), v.type.stored_as) for v in values)))
        case "exit", [status]:
            b.emit(Block(span, (Shown(b.atom(b.value(status).value), ValueType.INT),), exits=True))
        case "identity", [subject]:
            return Operand(b.compute(lambda it: it, b.value(subject).value), LONG)
        case "unspecifiedText", [subject]:
            return unspecified_text(b, b.value(subject).value)
        case "progress", []:
            b.emit(Pause(span, progress=True))
        case "holds", [monitor]:
            b.emit(Access(span, "holds", _monitor(b, monitor), target))
            return result(INT)
        case "leave", [monitor]:
            b.emit(Access(span, "leave", _monitor(b, monitor)))
        case "reenter", [monitor, times]:
            b.emit(Access(span, "lock", _monitor(b, monitor), times=value_as(b, times, INT)))
            b.emit(Pause(span))
        case _:
            return None
    return _NOTHING


def _text(b: Builder, node: Node) -> str:
    value = b.value(node).value
    assert isinstance(value, Constant)
    return b.heap.text(value.value)


def _monitor(b: Builder, node: Node) -> Variable:
    """That of an object, or a lock's `int` field that stands for one."""
    place = place_of(b, node) if node.kind in ("name", "select") else None
    if isinstance(place, Place) and place.type == INT:
        return verified(b, place.variable)
    return Variable(b.non_null(b.value(node).value), MONITOR)
