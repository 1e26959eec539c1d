"""Uniform substitution of function, predicate and program symbols."""

from typing import Any

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.operations import Operations
from uapc.check.rules.sequent import Sequent, expect, require_no_dual
from uapc.check.rules.steps import rule
from uapc.check.terms import ODE, Formula, Node, Term, Var, mask, walk
from uapc.check.variables import EVERY_VARIABLE, primes, replace, with_parts
from uapc.check.wellformed import has_type


class _Substitution:
    def __init__(self, ops: Operations, heads: tuple[Node, ...], bodies: tuple[Node, ...]) -> None:
        self._ops = ops
        self._bodies: dict[tuple[type[Node], str, int], Any] = {}
        self._programs: dict[Node, Node] = {}
        for head, body in zip(heads, bodies, strict=True):
            if isinstance(head, t.ProgramName) and has_type(t.Program)(body):
                require_no_dual(expect(body, t.Program, "a program"))
                self._programs[head] = body
                continue
            if not isinstance(head, t.Func | t.Pred) or head.name in t.BUILTINS:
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

    def apply(self, node: Any, bound: int = 0, primed: bool = False) -> Any:
        """`bound` may be bound around the node, and `primed` says if a differential is."""
        if isinstance(node, t.ProgramName):
            return self._programs.get(node, node)
        # The flag is an occurrence of its predicate, but only a name can stand there.
        if isinstance(node, t.Switch) and self._replaces(t.Pred(node.flag)):
            raise Refused(f"{node.flag}() is the flag of a switch, so it cannot be replaced")
        if isinstance(node, t.ATOMS):
            if not self._replaces(node):
                return self._ops.map_terms(lambda part: self.apply(part, bound, primed), node)
            self._ops.exact(node)
        if isinstance(node, t.Differential | t.DifferentialFormula):
            if node.writes < 0:
                raise Refused(f"{show(node)} has an unspecified program inside a differential")
            bound, primed = EVERY_VARIABLE, True
        elif isinstance(node, t.Quantifier):
            bound |= mask(node.var)
        elif isinstance(node, t.Loop | ODE):
            bound |= (replace(node, self._programs) if node.writes < 0 else node).writes
        elif isinstance(node, t.Modality | t.Seq):
            first = self.apply(node.parts[0], bound, primed)
            rest = self.apply(node.parts[1], bound | first.writes, primed)
            return with_parts(node, [first, rest])
        node = with_parts(node, [self.apply(part, bound, primed) for part in node.parts])
        return self._expand(node, bound, primed) if self._replaces(node) else node

    def _replaces(self, node: Node) -> bool:
        return (type(node), node.head, len(node.parts)) in self._bodies

    def _expand(self, node: t.Func | t.Pred, bound: int, primed: bool) -> Any:
        body = self._bodies[type(node), node.name, len(node.args)]
        if primed and (node.args or isinstance(node, t.Pred)):
            raise Refused(f"{show(node)} cannot be replaced inside a differential")
        formula = t.Cmp("=", body, body) if isinstance(body, Term) else body
        taboo = bound & ~_parameters(len(node.args), ("",))
        self._ops.unread(formula, taboo, f"which is bound around {show(node)}")
        for index, argument in enumerate(node.args):
            formula = self._ops.substitute(formula, t.Assign(f".{index}", argument))
        return formula.left if isinstance(body, Term) else formula


def _parameters(count: int, endings: tuple[str, ...]) -> int:
    return mask(*(f".{index}{ending}" for index in range(count) for ending in endings))


@rule
def uniform_substitution(
    goal: Sequent,
    ops: Operations,
    left: tuple[Formula, ...],
    right: tuple[Formula, ...],
    heads: tuple[Node, ...],
    bodies: tuple[Node, ...],
) -> list[Sequent]:
    """Γ ⊢ Δ              Γ is `left`, Δ is `right`
    ───────────────       σ puts each of `bodies` for its head, such as f(x), p(x,y) or a
    σ(Γ) ⊢ σ(Δ)"""
    if (len(left), len(right), len(heads)) != (len(goal.left), len(goal.right), len(bodies)):
        raise Refused("the premise and the goal have different numbers of formulas")
    reserved = _parameters(max((len(head.parts) for head in heads), default=0), ("", "'"))
    nodes = (node for root in (*left, *right, *heads, *bodies) for node in walk(root))
    named = (node.head for node in nodes if isinstance(node, Var | t.Statement | t.Quantifier))
    if mask(*named) & reserved:
        raise Refused("a variable has the name of a parameter")
    substitution = _Substitution(ops, heads, bodies)
    for general, instance in zip(left + right, goal.left + goal.right, strict=True):
        ops.same(substitution.apply(general), instance)
    return [Sequent(left, right)]
