"""Uniform substitution of function and predicate symbols."""

from __future__ import annotations

from typing import Any

from uapc.check.terms import (
    ATOMS,
    BUILTINS,
    ODE,
    Assign,
    Cmp,
    Differential,
    DifferentialFormula,
    Formula,
    Func,
    Loop,
    Modality,
    Node,
    Pred,
    Quantifier,
    Seq,
    Switch,
    Term,
    Var,
    mask,
)
from uapc.check.variables import EVERY_VARIABLE, primes, with_parts
from uapc.kernel.operations import Operations
from uapc.kernel.rules import rule
from uapc.kernel.sequent import Refused, Sequent
from uapc.syntax.printer import show

Symbol = tuple[type[Node], str, int]


class _Substitution:
    def __init__(self, ops: Operations, heads: tuple[Node, ...], bodies: tuple[Node, ...]) -> None:
        self._ops = ops
        self._bodies: dict[Symbol, Any] = {}
        for head, body in zip(heads, bodies, strict=True):
            if not isinstance(head, Func | Pred) or head.name in BUILTINS:
                raise Refused(f"{show(head)} is no uninterpreted symbol")
            names = [arg.name for arg in head.args if isinstance(arg, Var)]
            sort = Term if isinstance(head, Term) else Formula
            if len(set(names)) != len(head.args) or not isinstance(body, sort):
                raise Refused(f"{show(body)} cannot be put for {show(head)}")
            # Parameters get names that no text can have, so that arguments cannot capture them.
            body = ops.swap(body, tuple((name, f".{i}") for i, name in enumerate(names)))
            if (body.writes | primes(body.names)) & _parameters(len(names), ("", "'")):
                raise Refused(f"{show(head)} binds or differentiates one of its parameters")
            self._bodies[type(head), head.name, len(names)] = body

    def apply(self, node: Any, bound: int = 0) -> Any:
        # The flag is an occurrence of its predicate, but only a name can stand there.
        if isinstance(node, Switch) and self._replaces(Pred(node.flag)):
            raise Refused(f"{node.flag}() is the flag of a switch, so it cannot be replaced")
        if isinstance(node, ATOMS):
            if not self._replaces(node):
                return self._ops.map_terms(lambda part: self.apply(part, bound), node)
            self._ops.exact(node)
        if isinstance(node, Differential | DifferentialFormula):
            bound = EVERY_VARIABLE
        elif isinstance(node, Quantifier):
            bound |= mask(node.var)
        elif isinstance(node, Loop | ODE):
            bound |= node.writes
        elif isinstance(node, Modality | Seq):
            first, rest = node.parts
            parts = [self.apply(first, bound), self.apply(rest, bound | first.writes)]
            return with_parts(node, parts)
        node = with_parts(node, [self.apply(part, bound) for part in node.parts])
        return self._expand(node, bound) if self._replaces(node) else node

    def _replaces(self, node: Node) -> bool:
        return (type(node), node.head, len(node.parts)) in self._bodies

    def _expand(self, node: Func | Pred, bound: int) -> Any:
        body = self._bodies[type(node), node.name, len(node.args)]
        if bound == EVERY_VARIABLE and (node.args or isinstance(node, Pred)):
            raise Refused(f"{show(node)} cannot be replaced inside a differential")
        formula = Cmp("=", body, body) if isinstance(body, Term) else body
        taboo = bound & ~_parameters(len(node.args), ("",))
        self._ops.unread(formula, taboo, f"which is bound around {show(node)}")
        for index, argument in enumerate(node.args):
            formula = self._ops.substitute(formula, Assign(f".{index}", argument))
        return formula.left if isinstance(body, Term) else formula


def _parameters(count: int, endings: tuple[str, ...]) -> int:
    return mask(*(f".{index}{ending}" for index in range(count) for ending in endings))


@rule("left", "right", "bodies")
def uniform_substitution(
    goal: Sequent,
    ops: Operations,
    left: tuple[Formula, ...],
    right: tuple[Formula, ...],
    heads: tuple[Node, ...],
    bodies: tuple[Node, ...],
) -> list[Sequent]:
    """Γ ⊢ Δ              Γ is `left`, Δ is `right`
    ───────────────       σ puts each of `bodies` for its head, such as f(x) or p(x,y)
    σ(Γ) ⊢ σ(Δ)"""
    if (len(left), len(right), len(heads)) != (len(goal.left), len(goal.right), len(bodies)):
        raise Refused("the premise and the goal have different numbers of formulas")
    reserved = _parameters(max((len(head.parts) for head in heads), default=0), ("", "'"))
    if any(node.names & reserved for node in (*left, *right, *heads, *bodies)):
        raise Refused("a variable has the name of a parameter")
    substitution = _Substitution(ops, heads, bodies)
    for general, instance in zip(left + right, goal.left + goal.right, strict=True):
        ops.same(substitution.apply(general), instance)
    return [Sequent(left, right)]
