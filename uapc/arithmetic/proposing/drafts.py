"""Evidence while it is being written."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from uapc.arithmetic import normal_form
from uapc.arithmetic.expressions import Expr
from uapc.check import terms as t
from uapc.check.arithmetic import evidence
from uapc.check.arithmetic.evidence import Evidence, State, Step
from uapc.check.arithmetic.graphs import mapped, operands
from uapc.check.arithmetic.normal_form import Derivative
from uapc.syntax.naming import fresh


@dataclass(frozen=True)
class Draft:
    """Some steps, and the state in which they leave the checker."""

    state: State
    steps: Evidence = ()

    @property
    def pieces(self) -> list[Expr]:
        """The state as the search sees it."""
        return [piece for formula in self.state for piece in normal_form.pieces(formula)]

    def then(self, *step: Any) -> Draft:
        state = operands(t.And, evidence.after(self.state, step))
        return Draft(state, (*self.steps, _written(step)))

    def closed(self, *steps: Step) -> Evidence:
        return *self.steps, *steps

    def keeping(self, formulas: Iterable[t.Formula]) -> Draft:
        position = {formula: index for index, formula in enumerate(self.state)}
        indices = [position[formula] for formula in formulas if formula in position]
        return self if indices == list(position.values()) else self.then("keep", *indices)

    def having(self, formula: t.Formula, reason: Callable[[Draft], Evidence]) -> Draft:
        """Add a formula. `reason` refutes the state that has its negation instead."""
        denied, granted = (evidence.start([f], self.state) for f in (t.Not(formula), formula))
        return Draft(granted, (*self.steps, ("have", _written(formula), reason(Draft(denied)))))

    def cases(self) -> list[Draft]:
        """A new draft for each operand of the last formula."""
        *rest, last = self.state
        return [Draft(evidence.start([case], rest)) for case in operands(t.Or, [last])]

    def naming(self, term: t.Term) -> tuple[Draft, t.Var]:
        """Define a new variable as a term. The equation comes last."""
        name = t.Var(fresh("named", t.conjunction(self.state).names | term.names))
        return self.then("define", name, term), name


def _written(value: Any) -> Any:
    """Part of a step as a certificate can hold it: with differentials as they were written."""
    if isinstance(value, tuple):
        return tuple(map(_written, value))
    return mapped(value, bool, _differential) if isinstance(value, t.Node) else value


def _differential(node: t.Node) -> t.Node:
    if isinstance(node, t.Interpreted) and isinstance(node.meaning, Derivative):
        return t.Differential(node.meaning.of)
    return node
