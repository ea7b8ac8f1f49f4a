"""Reads simple Java tests back into the oracles' programs, without memsat's front end.

It knows what `Program.java` prints and the notation of the classic tests. A field inside an
expression is read into an extra register first, even to the right of `&&` or `||`.
"""

from dataclasses import replace
from functools import cache
from itertools import count

from lark import Lark, Token

from tests.support.programs import (
    Assert,
    Assign,
    DoWhile,
    Fence,
    If,
    Op,
    Print,
    Program,
    Read,
    Repeat,
    Synchronized,
    Thread,
    Update,
    Variable,
    While,
    Write,
)

_GRAMMAR = r"""
start: "public" "class" NAME "{" (plain | volatile | array | atomic | thread)* "}"
plain: "static" "int" NAME "=" INT ";"
volatile: "static" "volatile" "int" NAME "=" INT ";"
array: "static" "final" "int[]" NAME "=" "{" INT ("," INT)* "}" ";"
atomic: "static" "final" "AtomicInteger" NAME "=" "new" "AtomicInteger" "(" INT ")" ";"
thread: "@thread" after "static" "void" NAME "(" ")" block
after: ("(" "after" "=" "{" "\"" NAME "\"" ("," "\"" NAME "\"")* "}" ")")?
block: "{" statement* "}"
?statement: "int"? (cell | NAME) "=" test ";" -> assign
    | NAME "=" NAME "." NAME "(" (test ("," test)*)? ")" "? 1 : 0"? ";" -> call
    | NAME "." "set" "(" test ")" ";" -> assign
    | "if" "(" test ")" block ("else" block)? -> branch
    | "while" "(" test ")" block -> while_loop
    | "do" block "while" "(" test ")" ";" -> do_loop
    | _FOR INT _STEP block -> repeat
    | "synchronized" "(" NAME ")" block -> locked
    | _PRINT "(" (test | "\"!\"") ")" ";" -> print
    | "assert" test ";" -> assertion
    | FENCE ";" -> fence
!?test: comparison | test ("&&" | "||") comparison
!?comparison: sum | sum ("==" | "!=" | ">=" | "<") sum
!?sum: term | sum ("+" | "-" | "&" | "|" | "^" | "<<" | ">>") term
!?term: atom | term ("*" | "/") atom
?atom: INT | NAME | cell | "(" test ")"
cell: NAME "[" test "]"
FENCE.2: /(VarHandle|Fence)\.[^;]*/
_FOR.2: /for \(int \w+ = 0; \w+ </
_PRINT.2: "System.out.println"
_STEP: /; \w+\+\+\)/
NAME: /[A-Za-z]\w*/
INT: /-?\d+/
SKIPPED.3: /\/\/.*|import .*|static final Object .*|int r\d+ = 0(, r\d+ = 0)*;/
%ignore SKIPPED
%ignore /\s+/
"""


@cache
def _parser():
    return Lark(_GRAMMAR, parser="lalr")


def read_java(text):
    name, *members = _parser().parse(text).children
    variables = []
    for member in members:
        if member.data != "thread":
            field, *values = member.children
            initial = tuple(map(int, values)) if member.data == "array" else int(values[0])
            variables.append(Variable(str(field), str(member.data), initial))
    reader = _Reader({variable.name for variable in variables})
    threads = [reader.thread(*member.children) for member in members if member.data == "thread"]
    return Program(tuple(variables), tuple(threads), str(name))


class _Reader:
    def __init__(self, fields):
        self.fields = fields
        self.extra = (f"extra{n}" for n in count())

    def thread(self, after, name, block):
        return Thread(str(name), self.block(block), tuple(map(str, after.children)))

    def block(self, tree):
        block = []
        for statement in tree.children:
            block.append(self.statement(statement, block))
        return tuple(block)

    def is_access(self, tree):
        return tree in self.fields if isinstance(tree, Token) else tree.data == "cell"

    def place(self, tree, before):
        if isinstance(tree, Token):
            return str(tree), None
        return str(tree.children[0]), self.expression(tree.children[1], before)

    def expression(self, tree, before):
        """The expression over registers. The reads that it needs are appended to `before`."""
        if self.is_access(tree):
            before.append(Read(next(self.extra), *self.place(tree, before)))
            return before[-1].register
        if isinstance(tree, Token):
            return int(tree) if tree.type == "INT" else str(tree)
        left, operator, right = tree.children
        return Op(self.expression(left, before), str(operator), self.expression(right, before))

    def statement(self, tree, before):
        match tree.data, tree.children:
            case "assign", [target, value] if self.is_access(target):
                variable, index = self.place(target, before)
                return Write(variable, self.expression(value, before), index)
            case "assign", [register, value] if self.is_access(value):
                return Read(str(register), *self.place(value, before))
            case "assign", [register, value]:
                return Assign(str(register), self.expression(value, before))
            case "call", [register, variable, "get"]:
                return Read(str(register), str(variable))
            case "call", [register, variable, method, *arguments]:
                values = tuple(self.expression(argument, before) for argument in arguments)
                return Update(str(register), str(variable), str(method), values)
            case "branch", [test, *arms]:
                return If(self.expression(test, before), *map(self.block, arms))
            case "while_loop", [test, block]:
                condition = self.expression(test, reads := [])
                before += map(replace, reads)
                return While(condition, (*self.block(block), *reads))
            case "do_loop", [block, test]:
                condition = self.expression(test, reads := [])
                return DoWhile((*self.block(block), *reads), condition)
            case "repeat", [times, block]:
                return Repeat(int(times), self.block(block))
            case "locked", [monitor, block]:
                return Synchronized(str(monitor), self.block(block))
            case "print", values:
                return Print(self.expression(values[0], before) if values else 0)
            case "assertion", [test]:
                return Assert(self.expression(test, before))
            case "fence", [call]:
                return Fence(str(call))
        raise ValueError(tree)
