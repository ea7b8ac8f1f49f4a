"""A few values are enough for a program that only copies values and tests them for equality.

Such a program cannot tell apart two values that it does not mention, unless it compares them with
each other. So every execution has a twin whose other values lie just above the mentioned ones.
"""

from memsat.program import Binary, Conditional, Expression, FinalValue, ValueType
from memsat.program.analysis import Analysis
from memsat.program.guarded import Guarded, Kind
from memsat.program.ranges import BIT, Range, hull, range_of_location
from memsat.program.terms import operands


def value_window(guarded: Guarded, analysis: Analysis) -> Range | None:
    """The values that are enough, or None when the program computes with what it reads."""
    copies: set[Expression] = {read.value for read in guarded.of_kind(Kind.READ)}
    mentioned = [BIT]
    compares_copies = False
    for term in guarded.terms:
        inputs = [operand in copies for operand in operands(term)]
        if isinstance(term, FinalValue) or (isinstance(term, Conditional) and any(inputs[1:])):
            copies.add(term)
        elif isinstance(term, Binary) and term.operator in ("==", "!="):
            compares_copies |= all(inputs)
        elif any(inputs) and not isinstance(term, Conditional):
            return None
        elif term not in copies:
            mentioned.append(analysis.ranges[term])
    locations = guarded.program.locations
    mentioned += (range_of_location(at) for at in locations if at.domain is not None)
    low, high = hull(mentioned)
    high += 2 * len(guarded.actions) if compares_copies else 1
    types = {at.type for at in locations} - {ValueType.BOOLEAN, ValueType.MONITOR}
    return (low, high) if all(high <= kind.high for kind in types) else None
