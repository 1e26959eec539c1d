"""The axioms that are patterns, as data, and the two rules that use them.

P, Q and C stand for formulas, a and b for games or programs, x for a variable, and an ODE without
equations for any system. Where a pattern has a letter twice, the two matches must be the same.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from uapc.check.terms import (
    ODE,
    TRUE,
    And,
    Box,
    Choice,
    Diamond,
    DifferentialFormula,
    Dual,
    Equiv,
    Exists,
    Forall,
    Formula,
    Imply,
    Loop,
    Node,
    Not,
    Or,
    Pred,
    Program,
    ProgramName,
    Quantifier,
    Seq,
    Test,
    Var,
    atoms,
    mask,
)
from uapc.check.variables import is_first_order
from uapc.kernel.differentials import require_polynomial
from uapc.kernel.odes import moving_variables, require_no_primes
from uapc.kernel.operations import Operations
from uapc.kernel.rules import rewrite, rule
from uapc.kernel.sequent import ASSUMPTION, GOAL, MIXED, Place, Refused, Sequent, require_no_dual
from uapc.kernel.wellformed import has_type
from uapc.syntax.printer import show

Bindings = dict[str, Any]
Given = tuple[tuple[str, Node], ...]


@dataclass(frozen=True, slots=True)
class Axiom:
    formula: Formula
    side_condition: Callable[[Operations, Bindings], None] | None = None


def _no_dual(ops: Operations, found: Bindings) -> None:
    require_no_dual(found["a"])


def _unwritten(ops: Operations, found: Bindings) -> None:
    require_no_dual(found["a"])
    ops.unread(found["P"], found["a"].writes, "which the program writes")


def _unbound(ops: Operations, found: Bindings) -> None:
    ops.unread(found["P"], mask(found["x"].name), "which the quantifier binds")


def _differentiable(ops: Operations, found: Bindings) -> None:
    ode, post = found["ode"], found["P"]
    require_no_primes(ops, *ode.equations, found["Q"], post)
    if post.writes or not is_first_order(post):
        raise Refused(f"{show(post)} has a quantifier or a modality")
    # (y)' is y', which is not 0 in the states of an ODE that leaves y alone.
    ops.unread(post, ~moving_variables(ode), "which is no variable of the ODE")
    for atom in atoms(post):
        if isinstance(atom, Pred):
            raise Refused(f"{show(atom)} cannot be differentiated")
        ops.check(require_polynomial, atom)


def _explicit(ops: Operations, found: Bindings) -> None:
    require_no_primes(ops, *found["ode"].equations)


def _same_at_the_start(ops: Operations, found: Bindings) -> None:
    """A run of no duration exists, and changes only the differential symbols."""
    _explicit(ops, found)
    require_no_primes(ops, found["Q"], found["P"])


_P, _Q, _C = Pred("P"), Pred("Q"), Pred("C")
_a, _b = ProgramName("a"), ProgramName("b")
_star, _ode = Loop(_a), ODE((), _Q)

_AXIOMS = {
    "test": Axiom(Equiv(Box(Test(_Q), _P), Imply(_Q, _P))),
    "test_diamond": Axiom(Equiv(Diamond(Test(_Q), _P), And(_Q, _P))),
    "compose": Axiom(Equiv(Box(Seq(_a, _b), _P), Box(_a, Box(_b, _P)))),
    "compose_diamond": Axiom(Equiv(Diamond(Seq(_a, _b), _P), Diamond(_a, Diamond(_b, _P)))),
    "choice": Axiom(Equiv(Box(Choice(_a, _b), _P), And(Box(_a, _P), Box(_b, _P)))),
    "choice_diamond": Axiom(
        Equiv(Diamond(Choice(_a, _b), _P), Or(Diamond(_a, _P), Diamond(_b, _P)))
    ),
    "iterate": Axiom(Equiv(Box(_star, _P), And(_P, Box(_a, Box(_star, _P))))),
    "iterate_diamond": Axiom(Equiv(Diamond(_star, _P), Or(_P, Diamond(_a, Diamond(_star, _P))))),
    "dual": Axiom(Equiv(Box(Dual(_a), _P), Diamond(_a, _P))),
    "dual_diamond": Axiom(Equiv(Diamond(Dual(_a), _P), Box(_a, _P))),
    "induction": Axiom(
        Equiv(Box(_star, _P), And(_P, Box(_star, Imply(_P, Box(_a, _P))))), _no_dual
    ),
    "diamond": Axiom(Equiv(Not(Box(_a, Not(_P))), Diamond(_a, _P))),
    "box": Axiom(Equiv(Not(Diamond(_a, Not(_P))), Box(_a, _P))),
    "k": Axiom(Imply(Box(_a, Imply(_P, _Q)), Imply(Box(_a, _P), Box(_a, _Q))), _no_dual),
    "v": Axiom(Imply(_P, Box(_a, _P)), _unwritten),
    "box_and": Axiom(Equiv(Box(_a, And(_P, _Q)), And(Box(_a, _P), Box(_a, _Q))), _no_dual),
    "diamond_or": Axiom(
        Equiv(Diamond(_a, Or(_P, _Q)), Or(Diamond(_a, _P), Diamond(_a, _Q))), _no_dual
    ),
    "box_true": Axiom(Equiv(Box(_a, TRUE), TRUE), _no_dual),
    "true_and": Axiom(Equiv(And(TRUE, _P), _P)),
    "and_true": Axiom(Equiv(And(_P, TRUE), _P)),
    "true_imply": Axiom(Equiv(Imply(TRUE, _P), _P)),
    "imply_true": Axiom(Equiv(Imply(_P, TRUE), TRUE)),
    "not_not": Axiom(Equiv(Not(Not(_P)), _P)),
    "all_imply": Axiom(Imply(Forall("x", Imply(_P, _Q)), Imply(Forall("x", _P), Forall("x", _Q)))),
    "all_vacuous": Axiom(Imply(_P, Forall("x", _P)), _unbound),
    "exists": Axiom(Equiv(Not(Forall("x", Not(_P))), Exists("x", _P))),
    "all": Axiom(Equiv(Not(Exists("x", Not(_P))), Forall("x", _P))),
    "ode_weaken": Axiom(Equiv(Box(_ode, _P), Box(_ode, Imply(_Q, _P)))),
    "ode_invariant": Axiom(
        Imply(
            Imply(_Q, Box(_ode, DifferentialFormula(_P))), Equiv(Box(_ode, _P), Box(Test(_Q), _P))
        ),
        _differentiable,
    ),
    "ode_skip": Axiom(Imply(And(_Q, _P), Diamond(_ode, _P)), _same_at_the_start),
    "ode_compose": Axiom(Equiv(Box(_ode, _P), Box(_ode, Box(_ode, _P))), _explicit),
    # P cannot come back once it has failed, so a run that ends in P has stayed in it.
    "ode_conditional_cut": Axiom(
        Imply(
            And(Box(ODE((), And(_Q, _P)), _C), Box(_ode, Imply(Not(_P), Box(_ode, Not(_P))))),
            Box(_ode, Imply(_P, _C)),
        )
    ),
    "ode_cut": Axiom(Imply(Box(_ode, _C), Equiv(Box(_ode, _P), Box(ODE((), And(_Q, _C)), _P)))),
}
AXIOMS = MappingProxyType(_AXIOMS)
_LETTERS = MappingProxyType(
    {"P": Formula, "Q": Formula, "C": Formula, "a": Program, "b": Program, "x": Var, "ode": ODE}
)


def _bind(ops: Operations, found: Bindings, letter: str, node: Node) -> None:
    if found.setdefault(letter, node) is not node:
        ops.same(found[letter], node)


def _match(ops: Operations, pattern: Any, node: Any, found: Bindings) -> None:
    if isinstance(pattern, Pred | ProgramName):
        return _bind(ops, found, pattern.name, node)
    if type(pattern) is not type(node):
        raise Refused(f"{show(node)} does not have the form of the axiom")
    if pattern is TRUE:
        return ops.same(node, TRUE)
    if isinstance(node, ODE):
        _bind(ops, found, "ode", ODE(node.equations, TRUE, node.invariants))
        return _match(ops, pattern.domain, node.domain, found)
    if isinstance(node, Quantifier):
        _bind(ops, found, "x", Var(node.var))
    if isinstance(node, Loop):
        found["annotations"] = node.invariants
    for inner, part in zip(pattern.parts, node.parts, strict=True):
        _match(ops, inner, part, found)
    return None


def _build(pattern: Any, found: Bindings) -> Any:
    def bound(letter: str) -> Any:
        if letter not in found:
            raise Refused(f"the axiom needs to be given {letter}")
        return found[letter]

    if isinstance(pattern, Pred | ProgramName):
        return bound(pattern.name)
    parts = [_build(part, found) for part in pattern.parts]
    if isinstance(pattern, ODE):
        ode = bound("ode")
        return ODE(ode.equations, parts[0], ode.invariants)
    if isinstance(pattern, Quantifier):
        return type(pattern)(bound("x").name, parts[0])
    if isinstance(pattern, Loop):
        return Loop(parts[0], found.get("annotations", ()))
    return pattern.rebuild(parts)


def _lookup(name: str) -> Axiom:
    if name not in AXIOMS:
        raise Refused(f"there is no axiom {name}")
    return AXIOMS[name]


def _sides(formula: Formula, polarity: int, backward: bool) -> tuple[Formula, Formula]:
    """The pattern that an axiom matches at a polarity, and the one that it puts there."""
    left, right = formula.parts
    if isinstance(formula, Equiv):
        return (right, left) if backward else (left, right)
    if polarity == MIXED:
        raise Refused("an implication cannot be used in a formula that is both assumed and claimed")
    if isinstance(right, Equiv):
        old, new = _sides(right, polarity, backward)
        return old, And(left, new) if polarity == GOAL else Imply(left, new)
    return (left, right) if polarity == ASSUMPTION else (right, left)


@rewrite("given")
def axiom(
    place: Place, ops: Operations, name: str, backward: bool = False, given: Given = ()
) -> Formula:
    """Use one of `AXIOMS` inside a formula.

    An equivalence goes from left to right unless `backward`; an implication goes the way that the
    polarity allows; `C -> (A <-> B)` puts `C & B` for a claimed A and `C -> B` for an assumed one.
    `given` supplies the letters that only the other side has.
    """
    chosen = _lookup(name)
    old, new = _sides(chosen.formula, place.polarity, backward)
    for letter, node in given:
        if letter not in _LETTERS or not has_type(_LETTERS[letter])(node):
            raise Refused(f"the axiom needs to be given something else than this {letter}")
    found: Bindings = dict(given)
    _match(ops, old, place.formula, found)
    result: Formula = _build(new, found)
    if chosen.side_condition:
        chosen.side_condition(ops, found)
    return result


@rule()
def close_axiom(goal: Sequent, ops: Operations, at: int, name: str) -> list[Sequent]:
    """Γ ⊢ A, Δ for an instance A of one of `AXIOMS`."""
    chosen = _lookup(name)
    found: Bindings = {}
    _match(ops, chosen.formula, goal.on_right(at, Formula, "a formula"), found)
    if chosen.side_condition:
        chosen.side_condition(ops, found)
    return []
