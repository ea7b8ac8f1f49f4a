"""The parts of a program that can be members of a core."""

from collections import Counter

from memsat.legality.candidate import Candidate
from memsat.program import Program, Proposition, Span, ValueType, java_text
from memsat.program.guarded import Action
from memsat.records import record
from memsat.relational import TRUE, Formula, all_of, any_of


@record
class Part:
    """An initial value, a statement, an assert or an axiom. It labels the formulas it gives."""

    id: str
    kind: str  # program, assertion or axiom
    text: str
    span: Span | None = None


class Parts:
    """Gives each part one label, with an id such as `write:12`, or `write:12.2` on a full line."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.all: dict[object, Part] = {}
        self._taken = Counter[str]()

    def of_write(self, write: Action) -> Part:
        if write.thread is not None:
            assert write.span
            return self.of_source("write", "program", write.span)
        (location,) = write.places
        if location not in self.all:
            shown_as = ValueType.INT if location.type is ValueType.CHAR else location.type
            value = java_text(location.initial, shown_as, self.program.objects)
            text = f"initially {location.name} = {value}"
            self.all[location] = Part(f"init:{location.name}", "program", text, location.span)
        return self.all[location]

    def of_outcome(self, text: str) -> Part:
        """A condition that no line of the test states."""
        return self.all.setdefault(text, Part(f"outcome:{text.split()[0]}", "assertion", text))

    def of_source(self, word: str, kind: str, span: Span, text: str | None = None) -> Part:
        key = (word, span, text)
        if key not in self.all:
            name = f"{word}:{span.line}"
            self._taken[name] += 1
            name += f".{self._taken[name]}" if self._taken[name] > 1 else ""
            self.all[key] = Part(name, kind, text or self.program.text_at(span), span)
        return self.all[key]


def asked_outcome(e: Candidate, parts: Parts) -> dict[Part, Formula]:
    """The outcome that the test asks about, by assert or by clause of its proposition."""
    guarded, truth = e.shape.guarded, e.values.truth
    question = guarded.program.question
    if not isinstance(question, Proposition):
        return {
            parts.of_source("assert", "assertion", span): any_of(truth(v.guard) for v in visits)
            & all_of(truth(v.guard).implies(truth(v.condition)) for v in visits)
            for span, visits in sorted(guarded.asserts.items())
        }
    holds = [truth(clause) for clause in guarded.clauses]
    asked = [(c.span, c.text, formula) for c, formula in zip(question.clauses, holds, strict=True)]
    if question.quantifier == "forall":
        asked = [(question.span, f"not ({question.text})", ~all_of(holds))]
    if question.filter and truth(guarded.filter) is not TRUE:
        asked.append(
            (question.filter.span, f"filter {question.filter.text}", truth(guarded.filter))
        )
    return {parts.of_source("assert", "assertion", span, text): f for span, text, f in asked}
