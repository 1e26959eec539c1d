"""The proof rules for ODEs.

`keep` and `old` say which context survives the ODE, as in `Operations.carry`. A premise that is
marked "defined" rules out singularities on the domain; it is `true` for polynomials.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules import derivatives
from uapc.check.rules.derivatives import Rates, derivative, difference, over_atoms, regularity
from uapc.check.rules.operations import Keep, Operations, Renaming
from uapc.check.rules.programs import over_all_runs
from uapc.check.rules.sequent import Place, Sequent, expect
from uapc.check.rules.steps import rewrite, rule
from uapc.check.terms import ODE, TRUE, ZERO, Formula, Node, Term, Var, mask
from uapc.check.variables import primes


def ode_of(formula: Formula) -> tuple[ODE, Formula]:
    modality = expect(formula, t.Modality, "a modality")
    return expect(modality.program, ODE, "an ODE"), modality.body


def moving_variables(ode: ODE) -> int:
    return mask(*(equation.var for equation in ode.equations))


def require_no_primes(ops: Operations, *nodes: Node) -> None:
    for node in nodes:
        for part in node.parts if isinstance(node, ODE) else (node,):
            ops.unread(part, primes(part.names), "a differential symbol")


@dataclass(frozen=True)
class Invariance:
    """What every rule needs that shows `Γ ⊢ [x'=f & Q]P, Δ` because P stays true."""

    ops: Operations
    ode: ODE
    post: Formula
    moving: int
    initially: Sequent
    """Γ, Q ⊢ P, Δ"""
    context: Sequent
    """Γ_const, Q ⊢ Δ_const"""

    @staticmethod
    def of(goal: Sequent, ops: Operations, at: int, keep: Keep, old: Renaming) -> "Invariance":
        ode, post = ode_of(goal.on_right(at, t.Box, "a box"))
        moving = moving_variables(ode)
        require_no_primes(ops, ode, post)
        context = ops.carry(goal, at, ode.writes, keep, old).assume(ode.domain)
        return Invariance(ops, ode, post, moving, goal.put(at, post).assume(ode.domain), context)

    def throughout(self, claim: Formula, *assumed: Formula) -> Sequent:
        return Sequent(self.context.left + assumed, (claim, *self.context.right))

    def along(self, compute: Callable[[t.Cmp, Rates], Formula], atom: Formula) -> Formula:
        """A sealed formula about a comparison and its derivatives. A truth value stays."""

        def one(subject: Formula, rates: Rates) -> Formula:
            if isinstance(subject, t.Bool):
                return subject
            return compute(expect(subject, t.Cmp, "a comparison"), rates)

        return self.ops.along(one, atom, self.ode.equations)

    def defined(self, also: Formula = TRUE) -> Sequent:
        """P is differentiable on the domain, and `also` for each comparison."""

        def conditions(atom: Formula) -> Formula:
            smooth = regularity(self.ops, atom, self.moving)
            return TRUE if isinstance(atom, t.Bool) else t.And(smooth, also)

        def visit(atom: Formula, _positive: bool) -> Formula:
            return self.ops.condition(conditions, atom)

        return self.throughout(over_atoms(self.post, self.moving, visit))


@rule
def unpack_domain(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ [x'=f & Q]P, Δ   from   Γ, Q ⊢ [x'=f & Q]P, Δ"""
    ode, _ = ode_of(goal.on_right(at, t.Box, "a box"))
    require_no_primes(ops, ode.domain)
    return [goal.assume(ode.domain)]


@rule
def dc(goal: Sequent, ops: Operations, at: int, formula: Formula) -> list[Sequent]:
    """Γ ⊢ [x'=f & Q & C]P, Δ    Γ ⊢ Δ, [x'=f & Q]C
    ────────────────────────────────────────────────   also on the left, and for diamonds
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, post = ode_of(goal[at])
    narrower = goal[at].rebuild([ode.rebuild([*ode.equations, t.And(ode.domain, formula)]), post])
    return [goal.put(at, narrower), goal.put(at).claim(t.Box(ode, formula))]


@rule
def di(
    goal: Sequent, ops: Operations, at: int, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ, Q ⊢ P, Δ    Γ_const, Q ⊢ [x':=f](P)', Δ_const    P is defined
    ────────────────────────────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    case = Invariance.of(goal, ops, at, keep, old)
    rates = {equation.var: Var(equation.var + "'") for equation in case.ode.equations}

    def visit(atom: Formula, positive: bool) -> Formula:
        compute = partial(derivatives.atom_derivative, positive=positive, rates=rates)
        return ops.from_atom(compute, atom, seal=False)

    step = over_atoms(case.post, case.moving, visit)
    for equation in case.ode.equations:
        # A quantifier of P must not capture what the equations read.
        ops.unread(equation, case.post.writes, "which the postcondition binds")
        step = t.Box(ops.assign_to(equation.var + "'", equation), step)
    return [case.initially, case.throughout(step), case.defined()]


@rule
def darboux(
    goal: Sequent, ops: Operations, at: int, cofactor: Term, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ, Q ⊢ p>=0, Δ    Γ_const, Q ⊢ p'>=g*p, Δ_const    p and g are defined
    ──────────────────────────────────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]p>=0, Δ

    p is the left side minus the right. `<=` and `<` need p'<=g*p, `=` and `!=` need p'=g*p. The
    second premise may assume a strict postcondition.
    """
    case = Invariance.of(goal, ops, at, keep, old)
    if primes(cofactor.names):
        raise Refused("the cofactor reads a differential symbol")

    def step(atom: t.Cmp, rates: Rates) -> Formula:
        p = difference(atom)
        op = derivatives.DERIVED[atom.op]
        bound = t.Cmp(op, derivative(p, rates), t.BinOp("*", cofactor, p))
        return bound if op == atom.op else t.Imply(atom, bound)

    continuous = regularity(ops, cofactor, case.moving, smooth=False)
    return [case.initially, case.throughout(case.along(step, case.post)), case.defined(continuous)]


@rule
def barrier(
    goal: Sequent, ops: Operations, at: int, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ, Q ⊢ p>=0, Δ    Γ_const, Q ⊢ p=0 -> p'>0, Δ_const    p is defined
    ───────────────────────────────────────────────────────────────────────   likewise >, <= and <
    Γ ⊢ [x'=f & Q]p>=0, Δ"""
    case = Invariance.of(goal, ops, at, keep, old)

    def step(atom: t.Cmp, rates: Rates) -> Formula:
        if atom.op in ("=", "!="):
            raise Refused(f"{show(atom)} is no inequality")
        p = difference(atom)
        return t.Imply(t.Cmp("=", p, ZERO), t.Cmp(atom.op[0], derivative(p, rates), ZERO))

    return [case.initially, case.throughout(case.along(step, case.post)), case.defined()]


def is_linear(term: Term, variable: int) -> bool:
    def keeps_it_linear(part: Node) -> bool:
        if not isinstance(part, t.BinOp) or part.op == "^":
            return isinstance(part, Var | t.Neg)
        left, right = (side.names & variable for side in part.parts)
        return part.op in "+-" or not right or (part.op == "*" and not left)

    return all(keeps_it_linear(part) for part in t.walk(term) if part.names & variable)


def _add_ghost(
    ops: Operations, formula: Formula, equation: t.Equation, anywhere: bool
) -> tuple[Formula, Formula]:
    """`∃y [x'=f, y'=a*y+b & Q]P`, and the condition that a and b are continuous."""
    ode, post = ode_of(expect(formula, t.Box, "a box"))
    ops.fresh((formula,), equation.var)
    require_no_primes(ops, equation)
    extended = ODE((*ode.equations, equation), ode.domain, ode.invariants)

    def conditions(ghost: t.Equation) -> Formula:
        if not is_linear(ghost.term, mask(ghost.var)):
            raise Refused(f"{show(ghost)} is not linear in {ghost.var}")
        needed = regularity(ops, ghost, moving_variables(extended), smooth=False)
        if anywhere and needed != TRUE:
            raise Refused(f"{show(ghost)} is singular unless {show(needed)}")
        return needed

    continuous = ops.condition(conditions, equation)
    return t.Exists(equation.var, t.Box(extended, post)), continuous


@rule
def dg(
    goal: Sequent,
    ops: Operations,
    at: int,
    equation: t.Equation,
    keep: Keep = (),
    old: Renaming = (),
) -> list[Sequent]:
    """Γ ⊢ ∃y [x'=f, y'=a*y+b & Q]P, Δ    a and b are defined
    ──────────────────────────────────────────────────────────   y is new
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, _ = ode_of(goal.on_right(at, t.Box, "a box"))
    extended, continuous = _add_ghost(ops, goal[at], equation, anywhere=False)
    context = ops.carry(goal, at, ode.writes | equation.writes, keep, old)
    defined = Sequent((*context.left, ode.domain), (continuous, *context.right))
    return [goal.put(at, extended), defined]


@rewrite
def ode_ghost(place: Place, ops: Operations, equation: t.Equation) -> Formula:
    """[x'=f & Q]P is ∃y [x'=f, y'=a*y+b & Q]P, if y is new and a and b are never singular."""
    return _add_ghost(ops, place.formula, equation, anywhere=True)[0]


@rewrite
def drop_equation(place: Place, ops: Operations, var: str) -> Formula:
    """[x'=f & Q]P gives [x'=f, y'=g & Q]P, if f, Q and P do not read y."""
    ode, post = ode_of(place.formula)
    rest = tuple(equation for equation in ode.equations if equation.var != var)
    if not over_all_runs(place) or not 0 < len(rest) < len(ode.equations):
        raise Refused(f"the equation of {var} cannot be dropped here")
    smaller = place.formula.rebuild([ODE(rest, ode.domain, ode.invariants), post])
    ops.unread(smaller, mask(var, var + "'"), "whose equation would be gone")
    return smaller


@rewrite
def rotate(place: Place, ops: Operations, index: int = 0) -> Formula:
    """Move an equation of an ODE to the end."""
    ode, post = ode_of(place.formula)
    if not 0 <= index < len(ode.equations):
        raise Refused(f"{show(ode)} has no equation {index}")
    before, (moved, *after) = ode.equations[:index], ode.equations[index:]
    return place.formula.rebuild([ode.rebuild([*before, *after, moved, ode.domain]), post])


@rewrite
def differential_effect(place: Place, ops: Operations, var: str) -> Formula:
    """[x'=f & Q]P is [x'=f & Q][x':=f]P."""
    ode, post = ode_of(place.formula)
    equation = next((equation for equation in ode.equations if equation.var == var), None)
    if equation is None:
        raise Refused(f"{show(ode)} has no equation for {var}")
    require_no_primes(ops, *ode.equations)
    return place.formula.rebuild([ode, t.Box(ops.assign_to(var + "'", equation), post)])
