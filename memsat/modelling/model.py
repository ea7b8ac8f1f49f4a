"""What a memory model is: named axioms over the vocabulary of an execution."""

import inspect
from collections.abc import Callable, Collection, Container, Iterator, Set
from enum import Enum, auto
from functools import lru_cache
from typing import Any, ClassVar, TypeVar

from memsat.modelling.execution import Anything as Anything
from memsat.modelling.execution import Execution
from memsat.records import frozen, record
from memsat.relational import Expr, Formula, no

Method = TypeVar("Method", bound=Callable[..., Formula])


class Role(Enum):
    AXIOM = auto()  # holds of every legal execution
    RULE = auto()  # holds of every step that commits actions
    FLAG = auto()  # is reported when it holds of some legal execution


@record
class Axiom:
    """`formula` takes an `Execution`, or a `Step` when the role is `RULE`."""

    name: str
    sentence: str
    formula: Callable[[Any], Formula]
    role: Role = Role.AXIOM
    file: str | None = None
    line: int | None = None
    needs: str | None = None  # a feature without which it says nothing
    fatal: bool = False  # a flag that means that the model does not apply to the test


class Values(Enum):
    """Where the value that a read sees can come from."""

    THIN_AIR = auto()  # a cycle of reads-from and data flow can carry any value
    JUSTIFIED = auto()  # only values that some speculation has computed
    ACYCLIC = auto()  # there is no such cycle


@frozen()
class Promises:
    """Consequences of a model's axioms, which make a verdict cheaper. Cores do not use them."""

    values: Values = Values.THIN_AIR
    # A read sees no later write of its thread, and none that its thread has since overwritten.
    program_order: bool = False
    # No cycle of reads-from and data flow passes through volatile reads alone.
    ordered_volatiles: bool = False
    # Taking reads out of a legal execution, with fences or not, leaves it legal.
    removable_reads: bool = False
    # No axiom asks more of values than that two are equal.
    opaque_values: bool = False
    # On a variable with only plain accesses, any reads can see one write that nothing orders.
    loose_plain_variables: bool = False
    # No axiom reads `addr`, `data`, `ctrl` or their `pick_` forms, so they need not be worked out.
    no_dependencies: bool = False


def _marker(role: Role, name: str | None = None) -> Callable[[Method], Method]:
    def mark(method: Method) -> Method:
        method.__dict__["marked"] = (role, name or method.__name__)
        return method

    return mark


def axiom(method: Method) -> Method:
    """Mark a method as an axiom. Its docstring is the sentence that reports show."""
    return _marker(Role.AXIOM)(method)


def rule(method: Method) -> Method:
    """Mark a method as a rule for each step of a model that speculates."""
    return _marker(Role.RULE)(method)


def flag(name: str) -> Callable[[Method], Method]:
    """Mark a method as a condition that `outcomes` reports under `name` when it can hold."""
    return _marker(Role.FLAG, name)


class Model:
    """Subclass this, give it a docstring, and mark methods with `@axiom`.

    `defines` names what the model gives a meaning to, beside plain reads and writes: `volatile`,
    `monitor`, `fence`, `update`, `final`, and any other tag. A test that uses more is refused.
    """

    name: str = ""
    aliases: ClassVar[tuple[str, ...]] = ()
    defines: Container[str] = frozenset()
    tears_longs: ClassVar[bool] = False  # a plain access to a `long` is two accesses (JLS 17.7)
    compound: frozenset[str] = frozenset()  # relations that a cycle shows by their parts
    macros: tuple[str, str] | None = None  # the path and text of a `.def` file that goes with it
    variants: frozenset[str] = frozenset()  # those of herd7 that it wants of the front end
    promises: ClassVar[Promises] = Promises()  # not inherited: a subclass may break them

    @property
    def summary(self) -> str:
        return _first_paragraph(type(self).__doc__)

    def axioms(self) -> Iterator[Axiom]:
        """The axioms, rules and flags, in the order of their definition."""
        model: type = type(self)
        for attribute, name, sentence, *details in _marked(model):
            yield Axiom(name, sentence, getattr(self, attribute), *details)

    def gives_meaning_to(self, feature: str) -> bool:
        """In a set, `fence` covers each kind, such as `fence:store-load`."""
        general = feature.partition(":")[0] if isinstance(self.defines, Set) else feature
        return feature in self.defines or general in self.defines

    def coherence(self, e: Execution) -> Expr | None:
        """The order of each location's writes, when the model has one. Asked after the axioms."""
        return e.co if e.uses("co") else None

    def fair(self, e: Execution, repeating: Expr, watching: Expr) -> Formula:
        """Whether the `repeating` actions can go on for ever, as their `watching` reads stand.

        Every write reaches every thread in the end, so those reads see the last one.
        """
        own = self.coherence(e)
        co = e.co if own is None else own
        newer = (e.W @ co).restrict(watching, e.writes - repeating)
        return no(newer) & no(co & (e.po | e.to).inverse)

    def caveat(self, e: Execution, axioms: Collection[str] | None) -> str | None:
        """What a reader should know of an answer that rests on these axioms, or on any."""
        return None

    def shortcut(self, e: Execution) -> Formula | None:
        """A cheaper formula that allows just what the axioms allow. It is not inherited."""
        return None

    def evidently_legal(self, e: Execution) -> Formula | None:
        """For a model with rules: what makes a well-formed execution legal without speculation."""
        return None


@lru_cache(maxsize=64)
def _marked(model: type) -> list[tuple[Any, ...]]:
    """For each marked method, its attribute and the fields of its `Axiom` but the formula."""
    found = []
    for attribute in dict.fromkeys(name for cls in reversed(model.__mro__) for name in vars(cls)):
        function = getattr(model, attribute, None)
        if inspect.isfunction(function) and "marked" in function.__dict__:
            role, name = function.__dict__["marked"]
            sentence = _first_paragraph(function.__doc__)
            code = function.__code__
            ours = function.__module__.startswith("memsat.")
            file, line = (None, None) if ours else (code.co_filename, code.co_firstlineno)
            needs = function.__dict__.get("needs")
            found.append((attribute, name, sentence, role, file, line, needs))
    return found


def _first_paragraph(docstring: str | None) -> str:
    return " ".join(inspect.cleandoc(docstring or "").split("\n\n")[0].split())
