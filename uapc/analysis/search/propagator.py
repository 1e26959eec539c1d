"""A clingo propagator that lets something outside the program object to each candidate."""

from __future__ import annotations

from collections.abc import Callable

import clingo

from uapc.analysis.search.program import LogicProgram, Unsuited
from uapc.arithmetic import deadline

Nogoods = Callable[[frozenset[int]], list[list[int]]]
"""From the watched literals that are true, to lists of literals that must not be true together."""


class _Objecting(clingo.Propagator):
    def __init__(self, watched: set[int], nogoods: Nogoods) -> None:
        self._watched, self._nogoods = watched, nogoods
        self._solver_literal: dict[int, int] = {}
        self._waiting: list[list[int]] = []

    def init(self, init: clingo.PropagateInit) -> None:
        init.check_mode = clingo.PropagatorCheckMode.Total
        self._solver_literal = {x: init.solver_literal(x) for x in self._watched}
        for literal in self._solver_literal.values():
            init.freeze_literal(literal)

    def check(self, control: clingo.PropagateControl) -> None:
        mapped = self._solver_literal
        # A nogood can make clingo jump back without a conflict, so the candidate is read anew.
        # Once it is gone, the rest of a batch waits for the next one.
        while control.assignment.is_total:
            deadline.check()
            if not self._waiting:
                is_true = control.assignment.is_true
                self._waiting = self._nogoods(frozenset(x for x in mapped if is_true(mapped[x])))
            if not self._waiting:
                return
            nogood = [mapped[x] if x > 0 else -mapped[-x] for x in self._waiting.pop()]
            if not (control.add_nogood(nogood, lock=True) and control.propagate()):
                return


def propagate(program: LogicProgram, watched: set[int], nogoods: Nogoods) -> None:
    # Each thread of clingo would call into the one Z3 context and its caches.
    if program.threads() > 1:
        raise Unsuited("the propagator works with one thread of clingo only")
    program.control.register_propagator(_Objecting(watched, nogoods))
