"""A property that the evolution domain gives away, whatever the statements do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from functools import partial

from uapc.analysis.findings.assumptions import initial_assumptions
from uapc.analysis.findings.model import Model, ask, cannot_hold, minimal
from uapc.analysis.results import Finding
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unknown, Unsat
from uapc.audit.wording import listed_formulas
from uapc.check.terms import (
    ODE,
    TRUE,
    And,
    Box,
    Choice,
    Dual,
    Forall,
    Formula,
    Imply,
    Not,
    Or,
    Program,
    ProgramName,
    Seq,
    Statement,
    Test,
    conjunction,
    conjuncts,
    unmask,
    walk,
)
from uapc.check.variables import is_first_order, is_game

KIND = "safe-by-domain"


def _for_any_values(written: int, formula: Formula) -> Formula:
    for name in unmask(written & formula.names):
        formula = Forall(name, formula)
    return formula


class _Anything:
    """Conditions for a claim if statements wrote any values, and every test passed.

    Only the given conjuncts of the domains still restrict the runs. In a game, our own tests and
    domains remain to be shown.
    """

    def __init__(self, kept: Sequence[Formula]) -> None:
        self._kept = {id(part) for part in kept}

    def claim(self, formula: Formula) -> Formula:
        if isinstance(formula, Box):
            return self._before(formula.program, self.claim(formula.body))
        if isinstance(formula, Imply):
            return Imply(formula.left, self.claim(formula.right))
        if isinstance(formula, And | Or | Forall):
            return formula.rebuild([self.claim(part) for part in formula.parts])
        return formula  # Z3 proves nothing from a modality that is left

    def _before(self, program: Program, post: Formula, ours: bool = False) -> Formula:
        deadline.check()
        before = partial(self._before, ours=ours)
        if isinstance(program, Dual):
            return self._before(program.body, post, not ours)
        if ours and isinstance(program, Test | ODE):
            return And(program.parts[-1], _for_any_values(program.writes, post))
        if isinstance(program, ODE):
            known = [part for part in conjuncts(program.domain) if id(part) in self._kept]
            return _for_any_values(program.writes, Imply(conjunction(known), post))
        if isinstance(program, Seq):
            return before(program.left, before(program.right, post))
        plain = not (ours or is_game(program) or any(isinstance(n, ODE) for n in walk(program)))
        if plain or isinstance(program, Statement):
            return _for_any_values(program.writes, post)
        if isinstance(program, Choice):
            return And(before(program.left, post), before(program.right, post))
        # What is left is a loop, and the postcondition serves as its invariant.
        step = Imply(post, before(program.parts[0], post))
        return And(post, _for_any_values(program.writes, step))


def safe_by_domain(model: Model, dead: Set[str]) -> Iterator[Finding]:
    """`dead` has the labels of the guards that never hold: such a domain gives anything away."""
    if any(isinstance(node, ProgramName) for node in walk(model.problem)):
        return  # it may be a game, and nothing can be said of all its values
    odes = [node for node in walk(model.problem) if isinstance(node, ODE) and node.domain != TRUE]
    parts = [
        part
        for ode in odes
        if dead.isdisjoint(model.labels([ode.domain]))
        for part in conjuncts(ode.domain)
        if is_first_order(part)
    ]

    def failure(kept: Sequence[Formula]) -> Unsat | Sat | Unknown:
        return ask([Not(_Anything(kept).claim(model.problem))])

    if not parts or not isinstance(failure(parts), Unsat) or not isinstance(failure([]), Sat):
        return
    needed = minimal(parts, lambda rest: isinstance(failure(rest), Unsat))
    if not cannot_hold([Not(_Anything(needed).claim(model.problem))]):
        return
    fixed = [f for f in initial_assumptions(model.problem) if not f.names & model.problem.writes]
    for ode in odes:
        used = [part for part in needed if any(part is own for own in conjuncts(ode.domain))]
        if used and not isinstance(ask([*fixed, *used]), Sat):
            return
    message = (
        f"The property follows from {listed_formulas(list(dict.fromkeys(needed)))} in the "
        "evolution domain, whatever the assignments and differential equations do. The domain "
        "would stop any run before it turned unsafe, so the proof says nothing about the "
        "controller or the dynamics."
    )
    yield Finding(KIND, model.labels(needed), message)
