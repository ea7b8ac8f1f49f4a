"""What the C and Java dialects share: threads, statements and expressions over 32-bit values."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, cast

from memsat.frontend.litmus.code import Code
from memsat.frontend.litmus.dialect import Dialect, Start
from memsat.frontend.litmus.grammar import Grammar, Token, Tree
from memsat.frontend.litmus.layout import Layout
from memsat.frontend.litmus.memory import INT, Memory
from memsat.frontend.litmus.syntax import number, parse, span_of, unknown
from memsat.frontend.litmus.words import ONE, ZERO, compare, depending, negation, operate, register
from memsat.frontend.nesting import too_deep
from memsat.program import (
    COMPARISONS,
    Assign,
    Constant,
    Expression,
    SourceError,
    Span,
    Throw,
    wrap,
)
from memsat.program.instructions import Tags

Node = Tree
SIZE = 4  # of every value, in bytes
_END = "<end>"
_LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"]
_TIGHTNESS = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_NAMED_VALUES = {"true": ONE, "false": ZERO, "NULL": ZERO}
GRAMMAR = Grammar("statements", "threads", "macros")


def token(node: Node, index: int = 0) -> Token:
    return cast(Token, node.children[index])


def _by_precedence(first: Node, *rest: Any) -> Node:
    """The tree of a chain of operands and binary operators."""
    operands = [first]
    operators: list[Any] = []
    for operator, operand in zip((*rest[::2], None), (*rest[1::2], first), strict=True):
        while operators and _TIGHTNESS[operators[-1]] >= _TIGHTNESS.get(operator or "", 0):
            right = operands.pop()
            operands.append(Tree("binary", [operands.pop(), operators.pop(), right]))
        operators.append(operator)
        operands.append(operand)
    return operands[0]


def operand_of(sign: str, node: Node) -> Node | None:
    """`e`, when `node` is that prefix operator in front of `e`."""
    return node.children[1] if node.data == "prefix" and token(node) == sign else None


def _direct(node: Node) -> Node:
    """`*&e` is `e`."""
    while (pointer := operand_of("*", node)) and (place := operand_of("&", pointer)):
        node = place
    return node


class Statements(Dialect):
    """The method `_kind` lowers a node of that kind. A subclass gives calls their meaning."""

    thread_prefix: ClassVar[str]

    def __init__(self, code: Code, memory: Memory) -> None:
        super().__init__(code, memory)
        code.structured = True
        self._locals = {i.target for i in code.instructions if isinstance(i, Assign)}
        self._loops: list[dict[str, str]] = []
        self._depth = 0
        self._reads = self._effects = 0  # so far
        self._named: list[str] = []  # the locals that expressions have used so far
        self._changed: list[str] = []  # and those that they have changed
        self._beside: list[range] = []  # the reads that those being lowered do not follow

    @classmethod
    def lower(cls, layout: Layout, memory: Memory, start: Start) -> list[Code]:
        threads = {}
        nodes = parse(GRAMMAR, layout, layout.code, "threads").children
        names = [f"{cls.thread_prefix}{index}" for index in range(len(nodes))]
        for node in nodes:
            *_, name, parameters, body = node.children
            span = span_of(layout.source.path, name, name)
            if name not in names or name in threads:
                hint = f"name the threads {cls.thread_prefix}0, {cls.thread_prefix}1 and so on"
                raise SourceError(f"`{name}` cannot be the name of this thread", span, hint)
            thread = cls(start(names.index(name)), memory)
            thread.code.span = span
            thread._parameters(parameters)
            thread.run(body)
            thread.code.place(_END)
            threads[name] = thread.code
        if not threads:
            raise SourceError("the test has no threads", layout.title)
        for cell in memory.cells():  # a `long` holds a value of 32 bits too, with its sign
            if (
                cell.type.size > SIZE
                and cell.type.signed
                and cell.initial == wrap(cell.initial, 32)
            ):
                cell.type = INT
        return [threads[name] for name in names]

    @abstractmethod
    def call(self, receiver: Token | None, name: Token, arguments: list[Node]) -> Expression | None:
        """Lower a call, and give its value if it has one."""

    @abstractmethod
    def dereference(self, pointer: Node, star: Token) -> Expression:
        """The address that `*pointer` is at."""

    @abstractmethod
    def address_of(self, place: Node, ampersand: Token) -> Expression:
        """The value of `&place`."""

    def run(self, node: Node) -> Expression | None:
        self._depth += 1
        if self._depth > self.memory.limits.nesting:
            raise too_deep(self.memory.limits, self.code.span)
        node = _by_precedence(*node.children) if node.data == "chain" else _direct(node)
        value: Expression | None = getattr(self, f"_{node.data}")(*node.children)
        self._depth -= 1
        return value

    def value(self, node: Node) -> Expression:
        value = self.run(node)
        if value is None:
            raise SourceError("this call has no value", self.code.span)
        return value

    def condition(self, node: Node) -> Expression:
        """The value that an `if` or a loop tests."""
        return self.value(node)

    def values(self, *nodes: Node) -> list[Expression]:
        """The values of operands. As in herd7, the reads of one do not follow those of another."""
        first, effects, values, active = self._reads, self._effects, [], 0
        named, changed, clash = set[str](), set[str](), False
        for node in nodes:
            before = self._reads, self._effects
            uses, changes = len(self._named), len(self._changed)
            self._beside.append(range(first, self._reads))
            values.append(self.value(node))
            self._beside.pop()
            active += before != (self._reads, self._effects)
            clash |= not changed.isdisjoint(self._named[uses:])
            clash |= not named.isdisjoint(self._changed[changes:])
            named.update(self._named[uses:])
            changed.update(self._changed[changes:])
        if clash or (active > 1 and self._effects > effects):
            raise SourceError(
                "the order of the accesses in this expression is not defined",
                self.code.span,
                "give each atomic update or conditional access a statement of its own",
            )
        return values

    def read(self, key: Expression, tags: Tags, zero_tags: Tags | None = None) -> Expression:
        beside = sum(1 << self._reads - 1 - read for reads in self._beside for read in reads)
        self._reads += 1
        return self.code.read(key, SIZE, tags, unsequenced=beside, zero_tags=zero_tags)

    def update(
        self,
        key: Expression,
        value: Expression,
        tags: tuple[Tags, Tags],
        condition: Expression | None = None,
        failure_tags: Tags | None = None,
        fence_tags: Tags | None = None,
    ) -> Expression:
        """Emit an atomic update, and give the value that it read."""
        self._effects += 1
        self.code.update(key, SIZE, value, tags, condition, failure_tags, fence_tags)
        return self.code.saved(self.code.old_value(SIZE))

    @contextmanager
    def only_if(self, condition: Expression) -> Iterator[None]:
        after, reads = self.code.new_label(), self._reads
        self.code.jump(after, negation(condition))
        yield
        self.code.place(after)
        self._effects += self._reads != reads

    def span(self, first: Token, last: Token | None = None) -> Span:
        return span_of(self.code.span.file, first, last or first)

    def begin(self, first: Token, last: Token) -> None:
        self.code.begin(self.span(first, last))

    def check_arity(self, name: Token, arguments: list[Node], wanted: int) -> None:
        if len(arguments) != wanted:
            message = f"`{name}` takes {wanted} argument(s), not {len(arguments)}"
            raise SourceError(message, self.span(name))

    def local(self, name: Token) -> Expression:
        if name in self._locals:
            self._named.append(name)
            return register(str(name))
        if name in _NAMED_VALUES:
            return _NAMED_VALUES[name]
        raise unknown(f"`{name}` is not declared", name, self._locals, self.span(name))

    def _assign(self, name: Token, value: Expression) -> None:
        self._locals.add(str(name))
        self._changed.append(name)
        self.code.assign(str(name), value)

    def _parameters(self, parameters: Node) -> None:
        for parameter in parameters.children:
            name = token(parameter, -1)
            if name.type == "NAME":
                self._assign(
                    name, Constant(self.memory.variable(str(name), self.span(name)).address)
                )

    def _block(self, *statements: Node) -> None:
        for statement in statements:
            self.run(statement)

    def _empty(self) -> None:
        pass

    def _declaration(self, *parts: Any) -> None:
        self.begin(parts[0], parts[-1])
        self._block(*(part for part in parts if isinstance(part, Tree)))

    def _declarator(self, name: Token, value: Node | None) -> None:
        self._locals.add(str(name))
        if value is not None:
            self._assign(name, self.value(value))

    def _simple(self, effect: Node, semicolon: Token) -> None:
        first: Any = effect
        while isinstance(first, Tree):
            first = next(child for child in first.children if child is not None)
        self.begin(first, semicolon)
        self.run(effect)

    def _assignment(self, target: Node, sign: Token, source: Node) -> None:
        target = _direct(target)
        if target.data == "name":
            source = source if sign == "=" else Tree("binary", [target, sign[:-1], source])
            self._assign(token(target), self.value(source))
            return
        if target.data != "prefix" or token(target) != "*":
            raise SourceError("this cannot be assigned to", self.code.span)
        pointer: Node = Tree("address", target.children)
        if sign != "=":  # the pointer is evaluated once
            pointer = Tree("lowered", [self.value(pointer)])
            old: Node = Tree("prefix", [token(target), pointer])
            source = Tree("binary", [old, sign[:-1], source])
        address, value = self.values(pointer, source)
        self.code.write(address, SIZE, value)

    def _lowered(self, value: Expression) -> Expression:
        return value

    def _step(self, first: Any, second: Any) -> None:
        target, sign = (first, second) if isinstance(first, Tree) else (second, first)
        one: Node = Tree("number", [sign.respelled("1")])
        self._assignment(target, sign.respelled(f"{sign[0]}="), one)

    def _conditional(
        self, word: Token, test: Node, close: Token, then: Node, otherwise: Node | None = None
    ) -> None:
        code = self.code
        self.begin(word, close)
        skip, after = code.new_label(), code.new_label()
        code.jump(skip, negation(self.condition(test)))
        self.run(then)
        if otherwise is not None:
            code.jump(after)
        code.place(skip)
        if otherwise is not None:
            self.run(otherwise)
        code.place(after)

    def _loop(self, word: Token, test: Node, close: Token, body: Node) -> None:
        self._repeat(self.span(word, close), body, before=test)

    def _do_loop(self, _: Token, body: Node, word: Token, test: Node, close: Token) -> None:
        self._repeat(self.span(word, close), body, after=test)

    def _for_loop(
        self, word: Token, start: Node, test: Node, step: Node, close: Token, body: Node
    ) -> None:
        self.run(start)
        self._repeat(self.span(word, close), body, before=test, step=step)

    def _repeat(
        self,
        span: Span,
        body: Node,
        before: Node | None = None,
        step: Node | None = None,
        after: Node | None = None,
    ) -> None:
        code = self.code
        labels = {name: code.new_label() for name in ("top", "continue", "break")}
        code.begin(span)
        code.place(labels["top"])
        if before is not None:
            code.jump(labels["break"], negation(self.condition(before)))
        code.iterate()
        self._loops.append(labels)
        self.run(body)
        self._loops.pop()
        code.begin(span)
        code.place(labels["continue"])
        if step is not None:
            self.run(step)
        code.jump(labels["top"], None if after is None else self.condition(after))
        code.place(labels["break"])

    def _jump(self, word: Token) -> None:
        self.code.span = self.span(word)
        if word != "return" and not self._loops:
            raise SourceError(f"`{word}` is outside any loop", self.code.span)
        self.code.jump(_END if word == "return" else self._loops[-1][word])

    def _number(self, text: Token) -> Expression:
        return Constant(wrap(number(text, self.span(text), 32), 32))

    def _name(self, name: Token) -> Expression:
        return self.local(name)

    def _cast(self, *parts: Any) -> Expression | None:
        return self.run(parts[-1])

    def _call(self, receiver: Token | None, name: Token, *rest: Any) -> Expression | None:
        return self.call(receiver, name, list(rest[:-1]))

    def _primitive(self, word: Token, *rest: Any) -> Expression | None:
        raise SourceError(f"`{word}` is not supported in this dialect", self.span(word))

    def _operator(self, sign: Token) -> None:
        raise SourceError(f"`{sign}` needs an operand", self.span(sign))

    def _address(self, star: Token, pointer: Node) -> Expression:
        return self.dereference(pointer, star)

    def _prefix(self, sign: Token, operand: Node) -> Expression:
        if sign == "*":
            return self.read(self.dereference(operand, sign), frozenset())
        if sign == "&":
            return self.address_of(operand, sign)
        value = self.value(operand)
        if sign == "!":
            return negation(value)
        return operate("^", value, -1, 32) if sign == "~" else operate(str(sign), ZERO, value, 32)

    def _binary(self, first: Node, operator: str, second: Node) -> Expression:
        if operator in ("&&", "||"):
            return self._short_circuit(first, operator, second)
        left, right = self.values(first, second)
        if operator in COMPARISONS:
            return compare(str(operator), left, right)
        if operator in ("/", "%"):
            with self.only_if(negation(right)):
                self.code.emit(Throw(self.code.span, "DivisionByZero"))
        return operate(str(operator), left, right, 32)

    def _short_circuit(self, first: Node, operator: str, second: Node) -> Expression:
        name = self.code.temporary()
        self.code.assign(name, compare("!=", self.value(first), ZERO))
        with self.only_if(register(name) if operator == "&&" else negation(register(name))):
            self.code.assign(
                name, depending(compare("!=", self.value(second), ZERO), register(name))
            )
        return register(name)

    def _choice(self, test: Node, then: Node, otherwise: Node) -> Expression:
        name, holds = self.code.temporary(), self.code.saved(self.value(test))
        for condition, arm in ((holds, then), (negation(holds), otherwise)):
            with self.only_if(condition):
                self.code.assign(name, depending(self.value(arm), holds))
        return register(name)
