"""The axioms that are patterns, and the two rules that use them.

P, Q and C stand for formulas, a and b for games or programs, x for a variable, and x'=f for any
system of equations. Where a pattern has a letter twice, the two matches must be the same.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.differentials import require_polynomial
from uapc.check.rules.odes import moving_variables, require_no_primes
from uapc.check.rules.operations import Operations
from uapc.check.rules.patterns import read_pattern
from uapc.check.rules.sequent import ASSUMPTION, GOAL, MIXED, Place, Sequent, require_no_dual
from uapc.check.rules.steps import rewrite, rule
from uapc.check.terms import ODE, TRUE, Formula, Node, Var, atoms, mask
from uapc.check.variables import is_first_order
from uapc.check.wellformed import has_type

Bindings = dict[str, Any]
SideCondition = Callable[[Operations, Bindings], None]
Given = tuple[tuple[str, Node], ...]


@dataclass(frozen=True, slots=True)
class Axiom:
    formula: Formula
    side_condition: SideCondition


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
        if isinstance(atom, t.Pred):
            raise Refused(f"{show(atom)} cannot be differentiated")
        ops.check(partial(require_polynomial, ops), atom)


def _explicit(ops: Operations, found: Bindings) -> None:
    require_no_primes(ops, *found["ode"].equations)


def _same_at_the_start(ops: Operations, found: Bindings) -> None:
    """A run of no duration exists, and changes only the differential symbols."""
    require_no_primes(ops, *found["ode"].equations, found["Q"], found["P"])


def _axiom(text: str, side_condition: SideCondition = lambda _ops, _found: None) -> Axiom:
    return Axiom(read_pattern(text), side_condition)


_AXIOMS = {
    "test": _axiom("[?Q]P <-> (Q -> P)"),
    "test_diamond": _axiom("<?Q>P <-> Q & P"),
    "compose": _axiom("[a; b]P <-> [a][b]P"),
    "compose_diamond": _axiom("<a; b>P <-> <a><b>P"),
    "choice": _axiom("[a ++ b]P <-> [a]P & [b]P"),
    "choice_diamond": _axiom("<a ++ b>P <-> <a>P | <b>P"),
    "iterate": _axiom("[a*]P <-> P & [a][a*]P"),
    "iterate_diamond": _axiom("<a*>P <-> P | <a><a*>P"),
    "dual": _axiom("[a^@]P <-> <a>P"),
    "dual_diamond": _axiom("<a^@>P <-> [a]P"),
    "induction": _axiom("[a*]P <-> P & [a*](P -> [a]P)", _no_dual),
    "diamond": _axiom("![a]!P <-> <a>P"),
    "box": _axiom("!<a>!P <-> [a]P"),
    "k": _axiom("[a](P -> Q) -> ([a]P -> [a]Q)", _no_dual),
    "v": _axiom("P -> [a]P", _unwritten),
    "box_and": _axiom("[a](P & Q) <-> [a]P & [a]Q", _no_dual),
    "diamond_or": _axiom("<a>(P | Q) <-> <a>P | <a>Q", _no_dual),
    "box_true": _axiom("[a]true <-> true", _no_dual),
    "true_and": _axiom("true & P <-> P"),
    "and_true": _axiom("P & true <-> P"),
    "true_imply": _axiom("(true -> P) <-> P"),
    "imply_true": _axiom("(P -> true) <-> true"),
    "not_not": _axiom("!!P <-> P"),
    "all_imply": _axiom("∀x (P -> Q) -> (∀x P -> ∀x Q)"),
    "all_vacuous": _axiom("P -> ∀x P", _unbound),
    "exists": _axiom("!∀x !P <-> ∃x P"),
    "all": _axiom("!∃x !P <-> ∀x P"),
    "ode_weaken": _axiom("[x'=f & Q]P <-> [x'=f & Q](Q -> P)"),
    "ode_invariant": _axiom("(Q -> [x'=f & Q](P)') -> ([x'=f & Q]P <-> [?Q]P)", _differentiable),
    "ode_skip": _axiom("Q & P -> <x'=f & Q>P", _same_at_the_start),
    "ode_compose": _axiom("[x'=f & Q]P <-> [x'=f & Q][x'=f & Q]P", _explicit),
    # P cannot come back once it has failed, so a run that ends in P has stayed in it.
    "ode_conditional_cut": _axiom(
        "[x'=f & Q & P]C & [x'=f & Q](!P -> [x'=f & Q]!P) -> [x'=f & Q](P -> C)"
    ),
    "ode_cut": _axiom("[x'=f & Q]C -> ([x'=f & Q]P <-> [x'=f & Q & C]P)"),
}
AXIOMS = MappingProxyType(_AXIOMS)
_LETTERS = dict.fromkeys("PQC", Formula) | dict.fromkeys("ab", t.Program) | {"x": Var, "ode": ODE}


def _bind(ops: Operations, found: Bindings, letter: str, node: Node) -> None:
    if found.setdefault(letter, node) is not node:
        ops.same(found[letter], node)


def _match(ops: Operations, pattern: Any, node: Any, found: Bindings) -> None:
    if isinstance(pattern, t.Pred | t.ProgramName):
        return _bind(ops, found, pattern.name, node)
    if type(pattern) is not type(node):
        raise Refused(f"{show(node)} does not have the form of the axiom")
    if pattern is TRUE:
        return ops.same(node, TRUE)
    if isinstance(node, ODE):
        _bind(ops, found, "ode", ODE(node.equations, TRUE, node.invariants))
        return _match(ops, pattern.domain, node.domain, found)
    if isinstance(node, t.Quantifier):
        _bind(ops, found, "x", Var(node.var))
    if isinstance(node, t.Loop):
        found["annotations"] = node.invariants
    for inner, part in zip(pattern.parts, node.parts, strict=True):
        _match(ops, inner, part, found)
    return None


def _build(pattern: Any, found: Bindings) -> Any:
    def bound(letter: str) -> Any:
        if letter not in found:
            raise Refused(f"the axiom needs to be given {letter}")
        return found[letter]

    if isinstance(pattern, t.Pred | t.ProgramName):
        return bound(pattern.name)
    parts = [_build(part, found) for part in pattern.parts]
    if isinstance(pattern, ODE):
        ode = bound("ode")
        return ODE(ode.equations, parts[0], ode.invariants)
    if isinstance(pattern, t.Quantifier):
        return type(pattern)(bound("x").name, parts[0])
    if isinstance(pattern, t.Loop):
        return t.Loop(parts[0], found.get("annotations", ()))
    return pattern.rebuild(parts)


def _lookup(name: str) -> Axiom:
    if name not in AXIOMS:
        raise Refused(f"there is no axiom {name}")
    return AXIOMS[name]


def _sides(formula: Formula, polarity: int, backward: bool) -> tuple[Formula, Formula]:
    """The pattern that an axiom matches at a polarity, and the one that it puts there."""
    left, right = formula.parts
    if isinstance(formula, t.Equiv):
        return (right, left) if backward else (left, right)
    if polarity == MIXED:
        raise Refused("an implication cannot be used in a formula that is both assumed and claimed")
    if isinstance(right, t.Equiv):
        old, new = _sides(right, polarity, backward)
        return old, t.And(left, new) if polarity == GOAL else t.Imply(left, new)
    return (left, right) if polarity == ASSUMPTION else (right, left)


@rewrite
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
    chosen.side_condition(ops, found)
    return result


@rule
def close_axiom(goal: Sequent, ops: Operations, at: int, name: str) -> list[Sequent]:
    """Γ ⊢ A, Δ for an instance A of one of `AXIOMS`."""
    chosen = _lookup(name)
    found: Bindings = {}
    _match(ops, chosen.formula, goal.on_right(at, Formula, "a formula"), found)
    chosen.side_condition(ops, found)
    return []
