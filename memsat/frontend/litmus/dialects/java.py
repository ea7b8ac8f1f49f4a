"""herd's Java dialect, in which a register that holds an address is a `VarHandle`."""

from memsat.frontend.litmus.grammar import Token
from memsat.frontend.litmus.orders import AFTER_READS, BEFORE_WRITES, BETWEEN_WRITES, ordering
from memsat.frontend.litmus.statements import SIZE, Node, Statements
from memsat.frontend.litmus.syntax import unknown
from memsat.frontend.litmus.words import combined, compare
from memsat.program import FULL_FENCE, NO_TAGS, Expression, SourceError

_VOLATILE, _ACQUIRE, _RELEASE, _OPAQUE = (
    frozenset({"varhandle", mode}) for mode in ("volatile", "acquire", "release", "opaque")
)
_PLAIN = frozenset({"varhandle"})
_READS = {"get": NO_TAGS, "getOpaque": _OPAQUE, "getAcquire": _ACQUIRE, "getVolatile": _VOLATILE}
_WRITES = {"set": NO_TAGS, "setOpaque": _OPAQUE, "setRelease": _RELEASE, "setVolatile": _VOLATILE}
_MODES = {"": (_VOLATILE, _VOLATILE), "Acquire": (_ACQUIRE, _PLAIN), "Release": (_PLAIN, _RELEASE)}
_OPERATIONS = {
    "getAndSet": "swap",
    "getAndAdd": "+",
    "getAndBitwiseAnd": "&",
    "getAndBitwiseOr": "|",
    "getAndBitwiseXor": "^",
    "compareAndExchange": None,
}
_UPDATES = {
    **{name + mode: (_OPERATIONS[name], _MODES[mode]) for name in _OPERATIONS for mode in _MODES},
    "compareAndSet": (None, _MODES[""]),
}
_FENCES = {
    "fullFence": FULL_FENCE,
    "acquireFence": AFTER_READS,
    "releaseFence": BEFORE_WRITES,
    "loadLoadFence": ordering("r", "r"),
    "storeStoreFence": BETWEEN_WRITES,
}


class Java(Statements):
    model = "jam21"
    thread_prefix = "Thread"

    def dereference(self, pointer: Node, star: Token) -> Expression:
        raise SourceError("Java has no `*` in front of a value", self.span(star), "use `X.get()`")

    def address_of(self, place: Node, ampersand: Token) -> Expression:
        raise SourceError("Java has no `&` in front of a value", self.span(ampersand))

    def call(self, receiver: Token | None, name: Token, arguments: list[Node]) -> Expression | None:
        is_static = receiver is None or receiver == "VarHandle"
        known = [*_FENCES] if is_static else [*_READS, *_WRITES, *_UPDATES]
        if name not in known:
            raise unknown(f"the method `{name}` is not supported", name, known, self.span(name))
        if receiver is None or is_static:
            self.check_arity(name, arguments, 0)
            self.code.fence(_FENCES[name])
            return None
        key = self.local(receiver)
        if name in _READS:
            self.check_arity(name, arguments, 0)
            return self.read(key, _READS[name])
        if name in _WRITES:
            self.check_arity(name, arguments, 1)
            self.code.write(key, SIZE, self.value(arguments[0]), _WRITES[name])
            return None
        operation, tags = _UPDATES[name]
        self.check_arity(name, arguments, 1 if operation else 2)
        old, values = self.code.old_value(SIZE), [self.value(node) for node in arguments]
        if operation:
            return self.update(key, combined(operation, old, values[0], 32), tags)
        old = self.update(key, values[1], tags, compare("==", old, values[0]))
        return compare("==", old, values[0]) if name == "compareAndSet" else old
