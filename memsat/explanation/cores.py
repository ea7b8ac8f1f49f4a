"""Minimal cores of a question that no execution answers."""

from collections.abc import Container, Sequence

from memsat.legality.members import Part
from memsat.legality.question import Question
from memsat.modelling.model import Axiom
from memsat.modelling.symbolic import symbolic_formula
from memsat.program.guarded import StopKind
from memsat.relational import EffortLimit, minimize, render
from memsat.results.verdicts import Member

_ORDER_SHOWN = ("program", "assertion", "axiom")

# That a write is not needed can be a pigeonhole problem: n freed writes against n + 1 values.
# So each member gets a number of conflicts, fewer as the formula grows.
EFFORT = 100_000_000  # conflicts times clauses
LEAST_CONFLICTS = 1_000


class Explanation:
    """A question to a labelled formula. Any set of its `parts` can be asked about."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.legality = question.legality
        self.parts = sorted(self.legality.parts.all.values(), key=_position)
        theory = self.legality.theory
        self._quick: dict[tuple[Part, ...], tuple[list[Part] | None, int]] = {}
        self._axioms = {axiom.name: axiom for axiom in (*theory.axioms, *theory.rules)}

    def conflict(self, parts: Sequence[Part]) -> frozenset[Part] | None:
        """Those of `parts` that suffice to rule the outcome out, or None when it is possible."""
        return None if self.question.find(parts) else self.legality.problem.core()

    def minimal_core(self, parts: Sequence[Part] | None = None) -> list[Part] | None:
        """Dropping any one part of the result makes the outcome possible."""
        candidates = self._candidates(self.parts if parts is None else parts)
        if candidates is None:
            return None
        return sorted(minimize(candidates, self.conflict), key=self.parts.index)

    def within_reach(self) -> tuple[tuple[Member, ...], str | None]:
        """A core, which is minimal and complete unless it comes with a message that says not."""
        core, doubtful = self.quick_core(self.parts)
        if core is None:
            raise AssertionError("the labelled formula allows what the verdict forbids")
        caveat = (
            f"this core may not be minimal: it is too hard to tell quickly whether {doubtful}"
            " of its members are needed; `memsat core` takes as long as that needs"
        )
        said = filter(None, (caveat if doubtful else None, self.unseen_code(core)))
        return tuple(map(self.member, core)), "; ".join(said) or None

    def unseen_code(self, core: Sequence[Part]) -> str | None:
        """What to say if `core` alone lets a thread reach what is refused, or left out."""
        final, labels = self.legality.final, [part for part in core if part.kind != "assertion"]
        stops = [stop for stop in final.shape.guarded.stops if stop.kind is StopKind.REFUSAL]
        problem = self.legality.problem
        if not (stops and problem.solve(labels, [final.stops(StopKind.REFUSAL)])):
            return None
        span = next(stop.span for stop in stops if problem.value(final.reaches(stop)))
        return (
            f"this core may lack members that keep a thread from code that is left out, at {span}"
        )

    def quick_core(self, parts: Sequence[Part]) -> tuple[list[Part] | None, int]:
        """One with little effort, and how many of its members may be needless."""
        if (key := tuple(parts)) not in self._quick:
            self._quick[key] = self._quick_core(parts)
            self.legality.effort = None
        return self._quick[key]

    def _quick_core(self, parts: Sequence[Part]) -> tuple[list[Part] | None, int]:
        if (candidates := self._candidates(parts)) is None:
            return None, 0
        doubtful = 0

        def conflict(parts: Sequence[Part]) -> frozenset[Part] | None:
            nonlocal doubtful
            clauses = self.legality.problem.clauses
            effort = max(LEAST_CONFLICTS, EFFORT // (clauses + 1))
            self.legality.effort = effort // 10 if doubtful else effort
            try:
                return self.conflict(parts)
            except EffortLimit:
                doubtful += 1
                return None

        core = sorted(minimize(candidates, conflict), key=self.parts.index)
        return core, doubtful

    def _candidates(self, parts: Sequence[Part]) -> list[Part] | None:
        """Statements are the first to go and axioms the last, so that the rules explain."""
        conflict = self.conflict(parts)
        if conflict is None:
            return None
        needed = [part for part in parts if part in conflict]
        return sorted(needed, key=lambda part: (_ORDER_SHOWN.index(part.kind), "init:" in part.id))

    def member(self, part: Part) -> Member:
        if part.kind == "axiom":
            features = self.legality.final.features
            lacking = [each for each in ("modes", "mixed") if each not in features]
            return describe_axiom(self._axioms[part.id], lacking)
        file, line = (part.span.file, part.span.line) if part.span else (None, None)
        return Member(id=part.id, kind=part.kind, text=part.text, file=file, line=line)


def describe_axiom(axiom: Axiom, lacking: Container[str] = ()) -> Member:
    return Member(
        id=axiom.name,
        kind="axiom",
        text=axiom.sentence or axiom.name,
        file=axiom.file,
        line=axiom.line,
        formula=render(symbolic_formula(axiom, lacking)),
    )


def _position(part: Part) -> tuple[int, int]:
    """Program parts go by line; axioms keep the order of their model."""
    line = part.span.line if part.span and part.kind != "axiom" else 0
    return _ORDER_SHOWN.index(part.kind), line
