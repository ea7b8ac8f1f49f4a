"""The events that herd7 makes of each primitive. docs/kernel.md has the table."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from memsat.frontend.litmus.code import Code
from memsat.frontend.litmus.dialects.c import C
from memsat.frontend.litmus.grammar import Token
from memsat.frontend.litmus.kernel.macros import Macros
from memsat.frontend.litmus.memory import Memory
from memsat.frontend.litmus.orders import BETWEEN_WRITES, NOTHING, ordering
from memsat.frontend.litmus.statements import SIZE, Node, operand_of, token
from memsat.frontend.litmus.syntax import unknown
from memsat.frontend.litmus.words import ONE, ZERO, combined, compare, depending, register
from memsat.frontend.settings import Settings
from memsat.program import FULL_FENCE, Expression, SourceError
from memsat.program.instructions import Tags

_ORDERS = {"mb": FULL_FENCE, "rmb": ordering("r", "r"), "wmb": BETWEEN_WRITES}
_OPERATIONS = {"+": "+", "-": "-", "&": "&", "|": "|", "^": "^", "&~": "clear"}
_OPERANDS = "<operands>"  # always 0, and depends on the operands of the accesses in a condition
_ONCE, _MB = frozenset({"once"}), frozenset({"mb"})
_LOCK_READ, _LOCK_WRITE, _LOCK_FAILED = (frozenset({tag}) for tag in ("LKR", "LKW", "LF"))


class _Ordering(NamedTuple):
    """The tags of an update's events. With `fence`, one that writes stands between two fences."""

    read: Tags
    write: Tags
    failure: Tags
    fence: Tags | None = None


class Kernel(C):
    """A call is to a macro, to one of herd7's primitives, or else to a function of C11."""

    model = "lkmm"
    _macros: ClassVar[Macros]
    _literal_tags: ClassVar[bool]

    @classmethod
    def under(cls, settings: Settings) -> "type[Kernel]":
        class Configured(Kernel):
            _macros = Macros(settings.macros)
            _literal_tags = "lkmmv2" in settings.variants

        return Configured

    def __init__(self, code: Code, memory: Memory) -> None:
        super().__init__(code, memory)
        self._expanding = self._expansions = 0
        self._testing = False

    def call(self, receiver: Token | None, name: Token, arguments: list[Node]) -> Expression | None:
        if receiver is None and name in self._macros.names:
            return self._expand(name, arguments)
        if name.startswith("__"):
            return self._primitive(name, *arguments, name)
        if receiver or self.is_c11(name):
            return super().call(receiver, name, arguments)
        file = self._macros.file
        where = f"a macro of {file.path}" if file else "a primitive of the kernel's memory model"
        raise unknown(f"`{name}` is not {where}", name, self._macros.names, self.span(name))

    def _expand(self, name: Token, arguments: list[Node]) -> Expression | None:
        macro = self._macros[name]
        self.check_arity(name, arguments, len(macro.parameters))
        self._expansions += 1
        if self._expansions > self.memory.limits.instructions:
            raise self.memory.limits.exceeded("actions", "the macros are too long", self.span(name))
        self._expanding += 1
        value = self.run(macro.expanded(name, arguments))
        self._expanding -= 1
        return value

    def begin(self, first: Token, last: Token) -> None:
        if not self._expanding:  # a macro's statements are part of the one that calls it
            super().begin(first, last)

    def condition(self, node: Node) -> Expression:
        """As in herd7, it depends on each read in it, even one that only gives an address."""
        self.code.assign(_OPERANDS, ZERO)
        self._testing = True
        value = self.value(node)
        self._testing = False
        return depending(value, register(_OPERANDS))

    def read(self, key: Expression, tags: Tags, zero_tags: Tags | None = None) -> Expression:
        self._note_operands(key)
        return super().read(key, tags, zero_tags)

    def _note_operands(self, *operands: Expression) -> None:
        if self._testing:
            self.code.assign(_OPERANDS, depending(register(_OPERANDS), *operands))

    def _primitive(self, word: Token, *rest: Any) -> Expression | None:
        name, _, annotation = "".join(word.split()).rstrip("}").partition("{")
        word, arguments = word.respelled(name), list(rest[:-1])
        if name not in _PRIMITIVES:
            raise unknown(f"`{name}` is not a primitive", name, _PRIMITIVES, self.span(word))
        arity, lower = _PRIMITIVES[name]
        self.check_arity(word, arguments, arity)
        return lower(self, frozenset(filter(None, annotation.split(","))), *arguments)

    def _place(self, node: Node) -> Node:
        if pointer := operand_of("*", node):
            return pointer
        hint = "`READ_ONCE` and `WRITE_ONCE` take `*x`; `smp_load_acquire` and `xchg` take `x`"
        raise SourceError("this access needs a place in memory, such as `*x`", self.code.span, hint)

    def _load(self, tags: Tags, place: Node) -> Expression:
        return self.read(self.value(self._place(place)), tags)

    def _store(self, tags: Tags, place: Node, source: Node) -> None:
        key, value = self.values(self._place(place), source)
        self.code.write(key, SIZE, value, tags)

    def _fence(self, tags: Tags) -> None:
        self.code.fence(NOTHING.union(*(_ORDERS.get(tag, ()) for tag in tags)), *tags)

    def _srcu(self, tags: Tags, pointer: Node) -> None:
        self.code.fence_at(self.value(pointer), SIZE, tags)

    def _ordering(self, tags: Tags) -> _Ordering:
        if self._literal_tags:
            return _Ordering(tags, tags, tags)
        read, write = (tags if tags == {side} else _ONCE for side in ("acquire", "release"))
        return _Ordering(read, write, _ONCE, _MB if tags == _MB else None)

    def _atomically(
        self, how: _Ordering, key: Expression, value: Expression, only_if: Expression | None = None
    ) -> Expression:
        failure = how.failure if only_if else None
        old = self.update(key, value, (how.read, how.write), only_if, failure, how.fence)
        self._note_operands(key, value, only_if or ZERO)
        return old

    def _exchange(self, tags: Tags, pointer: Node, source: Node) -> Expression:
        return self._atomically(self._ordering(tags), *self.values(pointer, source))

    def _exchange_if(self, tags: Tags, pointer: Node, wanted: Node, source: Node) -> Expression:
        key, expected, value = self.values(pointer, wanted, source)
        matches = compare("==", self.code.old_value(SIZE), expected)
        return self._atomically(self._ordering(tags), key, value, matches)

    def _add_unless(self, tags: Tags, pointer: Node, source: Node, barred: Node) -> Expression:
        key, operand, exception = self.values(pointer, source, barred)
        old = self.code.old_value(SIZE)
        differs = compare("!=", old, exception)
        self._atomically(self._ordering(tags), key, combined("+", old, operand, 32), differs)
        return self.code.saved(differs)

    def _change(
        self, how: _Ordering, pointer: Node, operator: Node, source: Node
    ) -> tuple[Expression, Expression]:
        """The value before and after. As in herd7, both depend on the operand."""
        if operator.data != "operator" or token(operator) not in _OPERATIONS:
            message = f"an atomic operation is one of {' '.join(_OPERATIONS)}"
            raise SourceError(message, self.code.span)
        key, operand = self.values(pointer, source)
        new = combined(_OPERATIONS[token(operator)], self.code.old_value(SIZE), operand, 32)
        return depending(self._atomically(how, key, new), operand), self.code.saved(new)

    def _change_only(self, tags: Tags, *arguments: Node) -> None:
        unordered = _Ordering(frozenset({"noreturn"}), _ONCE, _ONCE)
        self._change(self._ordering(tags) if self._literal_tags else unordered, *arguments)

    def _fetch_and_change(self, tags: Tags, *arguments: Node) -> Expression:
        return self._change(self._ordering(tags), *arguments)[0]

    def _change_and_fetch(self, tags: Tags, *arguments: Node) -> Expression:
        return self._change(self._ordering(tags), *arguments)[1]

    def _take(self, key: Expression) -> Expression:
        free = compare("==", self.code.old_value(SIZE), ZERO)
        self._atomically(_Ordering(_LOCK_READ, _LOCK_WRITE, _LOCK_FAILED), key, ONE, free)
        return self.code.saved(free)

    def _try_lock(self, _: Tags, pointer: Node) -> Expression:
        return self._take(self.value(pointer))

    def _lock(self, _: Tags, pointer: Node) -> None:
        key = self.code.saved(self.value(pointer))
        self.code.wait_until(lambda: self._take(key), "waits for a spin lock")

    def _unlock(self, _: Tags, pointer: Node) -> None:
        self.code.write(self.value(pointer), SIZE, ZERO, frozenset({"UL"}))

    def _is_locked(self, _: Tags, pointer: Node) -> Expression:
        held = self.read(self.value(pointer), frozenset({"RL"}), zero_tags=frozenset({"RU"}))
        return compare("!=", held, ZERO)


# How many arguments each takes, and what lowers it.
_PRIMITIVES: dict[str, tuple[int, Callable[..., Expression | None]]] = {
    "__load": (1, Kernel._load),
    "__store": (2, Kernel._store),
    "__fence": (0, Kernel._fence),
    "__srcu": (1, Kernel._srcu),
    "__xchg": (2, Kernel._exchange),
    "__cmpxchg": (3, Kernel._exchange_if),
    "__atomic_add_unless": (3, Kernel._add_unless),
    "__atomic_op": (3, Kernel._change_only),
    "__atomic_fetch_op": (3, Kernel._fetch_and_change),
    "__atomic_op_return": (3, Kernel._change_and_fetch),
    "__lock": (1, Kernel._lock),
    "__trylock": (1, Kernel._try_lock),
    "__unlock": (1, Kernel._unlock),
    "__islocked": (1, Kernel._is_locked),
}
