"""Partial-order reduction with ample sets.

Failures, deadlocks and final states last once they are reached, so they survive when a move that
commutes with all that the other threads may ever do is taken first, and alone. No move is put off
for ever: an ample move shortens a buffer or takes its thread forward in its code, so every cycle
has a state with all its moves. That holds whatever the order of the search.
"""

from memsat.machine.machine import Machine, State
from memsat.program import Program


class Reduction:
    """With `commits`, a commit can be ample too. Each must then shorten its buffer."""

    def __init__(self, machine: Machine, commits: bool) -> None:
        self.machine = machine
        self.commits = commits
        self.rivals = _rivals(machine.program)

    def successors(self, state: State) -> list[State]:
        machine = self.machine
        plans = list(map(machine.plan, state[:-1]))
        cells = machine.memories.items[state[-1]]
        for thread, plan in enumerate(plans):
            if plan.starts and (started := machine.started(state, thread)):
                return started
            reads = writes = 0
            for rival in self.rivals[thread]:
                reads |= plans[rival].reads
                writes |= plans[rival].writes
            for commits, location, cell, contended in plan.actions:
                if contended & writes or (commits and not self.commits):
                    continue
                old = cells[cell]
                results = machine.results(state[thread], commits, location, old)
                if contended & reads and any(new != old for _, new in results):
                    continue
                if results and (commits or self._advances(state[thread], results)):
                    before, behind = state[:thread], state[thread + 1 : -1]
                    return [
                        (*before, core, *behind, machine.stored(state[-1], cell, new))
                        for core, new in results
                    ]
        return machine.successors(state)

    def _advances(self, core: int, results: tuple[tuple[int, int], ...]) -> bool:
        cores = self.machine.cores.items
        return all(cores[after].pc > cores[core].pc for after, _ in results)


def _rivals(program: Program) -> list[list[int]]:
    """For each thread, the others that do not wait for it to end."""
    rivals = []
    for thread in program.threads:
        later = {thread.name}
        while more := {t.name for t in program.threads if later.intersection(t.after)} - later:
            later |= more
        rivals.append([n for n, other in enumerate(program.threads) if other.name not in later])
    return rivals
