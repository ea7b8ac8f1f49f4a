"""C11 atomics. Each parameter of a thread points to the location of its name."""

from memsat.frontend.litmus.grammar import Token
from memsat.frontend.litmus.orders import (
    AFTER_READS,
    ALL_BUT_WRITE_TO_READ,
    BEFORE_WRITES,
    NOTHING,
)
from memsat.frontend.litmus.statements import SIZE, Node, Statements, operand_of, token
from memsat.frontend.litmus.syntax import unknown
from memsat.frontend.litmus.words import combined, compare, negation, operate, register
from memsat.program import FULL_FENCE, NO_TAGS, Choose, Constant, Expression, SourceError

_TAGS = {
    "memory_order_relaxed": "RLX",
    "memory_order_consume": "CON",
    "memory_order_acquire": "ACQ",
    "memory_order_release": "REL",
    "memory_order_acq_rel": "ACQ_REL",
    "memory_order_seq_cst": "SC",
}
_FENCES = {
    "ACQ": AFTER_READS,
    "REL": BEFORE_WRITES,
    "ACQ_REL": ALL_BUT_WRITE_TO_READ,
    "SC": FULL_FENCE,
}
_UPDATES = {
    "atomic_exchange": "swap",
    "atomic_fetch_add": "+",
    "atomic_fetch_sub": "-",
    "atomic_fetch_and": "&",
    "atomic_fetch_or": "|",
    "atomic_fetch_xor": "^",
}
# How many values each function takes, and how many memory orders its `_explicit` form adds.
_SIGNATURES = {
    "atomic_load": (1, 1),
    "atomic_store": (2, 1),
    **dict.fromkeys(_UPDATES, (2, 1)),
    "atomic_compare_exchange_strong": (3, 2),
    "atomic_compare_exchange_weak": (3, 2),
}
_FENCE = "atomic_thread_fence"


class C(Statements):
    model = "rc11"
    thread_prefix = "P"

    def dereference(self, pointer: Node, star: Token) -> Expression:
        return self.value(pointer)

    def address_of(self, place: Node, ampersand: Token) -> Expression:
        if pointer := operand_of("*", place):
            return self.value(pointer)
        if place.data != "name":
            raise SourceError("this has no address", self.span(ampersand))
        name = token(place)
        if name not in self._locals and name in self.memory.variables:
            return Constant(self.memory.variables[name].address)
        self.local(name)
        raise SourceError(
            f"the address of the local `{name}` is supported only as the second argument of a "
            "compare-exchange",
            self.span(ampersand, name),
            "a parameter is already the address of its location, so it needs no `&`",
        )

    @staticmethod
    def is_c11(name: str) -> bool:
        return name == _FENCE or name.removesuffix("_explicit") in _SIGNATURES

    def call(self, receiver: Token | None, name: Token, arguments: list[Node]) -> Expression | None:
        function = name.removesuffix("_explicit")
        if receiver or not self.is_c11(name):
            message = f"`{name}` is not supported: only C11 atomics and the kernel's primitives are"
            raise unknown(message, name, [*_SIGNATURES, _FENCE], self.span(name))
        if name == _FENCE:
            self.check_arity(name, arguments, 1)
            order = self._order(arguments[0])
            self.code.fence(_FENCES.get(order, NOTHING), order)
            return None
        count, orders = _SIGNATURES[function]
        self.check_arity(name, arguments, count if function == name else count + orders)
        order, *others = [self._order(node) for node in arguments[count:]] or ["SC"] * orders
        if "compare_exchange" in function:
            return self._compare_exchange(arguments[:count], order, others[0], "weak" in function)
        key, *values = self.values(*arguments[:count])
        if function == "atomic_load":
            return self.read(key, frozenset({order}))
        if function == "atomic_store":
            self.code.write(key, SIZE, values[0], frozenset({order}))
            return None
        tags = frozenset({order, "RMW"})
        value = combined(_UPDATES[function], self.code.old_value(SIZE), values[0], 32)
        return self.update(key, value, (tags, tags))

    def _compare_exchange(
        self, arguments: list[Node], success: str, failure: str, weak: bool
    ) -> Expression:
        code, tags = self.code, frozenset({success, "RMW"})
        if local := self._local_at(arguments[1]):
            key, desired = self.values(arguments[0], arguments[2])
            expected = self.local(local)
        else:
            key, expected_at, desired = self.values(*arguments)
            expected = self.read(expected_at, NO_TAGS)
        succeeds = compare("==", code.old_value(SIZE), expected)
        if weak:
            lucky = code.temporary()
            code.emit(Choose(code.span, lucky))
            succeeds = operate("&", succeeds, register(lucky))
        old = self.update(key, desired, (tags, tags), succeeds, frozenset({failure}))
        succeeded = code.saved(succeeds)
        with self.only_if(negation(succeeded)):
            if local:
                self._assign(local, old)
            else:
                code.write(expected_at, SIZE, old)
        return succeeded

    def _local_at(self, pointer: Node) -> Token | None:
        """The name in `&name`, when it is a local's."""
        while pointer.data == "cast":
            pointer = pointer.children[-1]
        place = operand_of("&", pointer)
        is_local = place and place.data == "name" and token(place) in self._locals
        return token(place) if place and is_local else None

    def _order(self, node: Node) -> str:
        if node.data != "name":
            hint = "write one such as `memory_order_relaxed`"
            raise SourceError("a memory order is missing here", self.code.span, hint)
        name = token(node)
        if name not in _TAGS:
            raise unknown(f"`{name}` is not a memory order", name, _TAGS, self.span(name))
        return _TAGS[name]
