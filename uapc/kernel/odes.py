"""The proof rules for ODEs.

`keep` and `old` say which context survives the ODE, as in `substitution.carry`. A premise that is
marked "defined" rules out singularities on the domain; it is `true` for polynomials.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from uapc.kernel.derivatives import (
    DERIVED,
    Rates,
    atom_derivative,
    derivative,
    difference,
    over_atoms,
    regularity,
)
from uapc.kernel.occurrences import (
    REMOVE,
    Notes,
    derive,
    forbid_hidden,
    require_unread,
    tag_of,
)
from uapc.kernel.programs import Keep, over_all_runs
from uapc.kernel.proof import rewrite, rule
from uapc.kernel.sequent import Place, Refused, Sequent, expect
from uapc.kernel.substitution import Renaming, carry, require_fresh
from uapc.syntax.printer import show
from uapc.syntax.trees import (
    ATOMS,
    ODE,
    TRUE,
    ZERO,
    And,
    Assign,
    BinOp,
    Bool,
    Box,
    Cmp,
    Equation,
    Exists,
    Formula,
    Imply,
    Modality,
    Neg,
    Node,
    Tag,
    Term,
    Var,
    atoms,
    mask,
    unmask,
)
from uapc.syntax.variables import primes


def ode_of(formula: Formula) -> tuple[ODE, Formula]:
    modality = expect(formula, Modality, "a modality")
    return expect(modality.program, ODE, "an ODE"), modality.body


def moving_variables(ode: ODE) -> int:
    return mask(*(equation.var for equation in ode.equations))


def require_no_primes(notes: Notes, *nodes: Node) -> None:
    for node in nodes:
        for part in node.parts if isinstance(node, ODE) else (node,):
            require_unread(notes, part, primes(part.names), "a differential symbol")


def require_stable(notes: Notes, node: Node, moving: int) -> None:
    """Rule out the removals that could change where the terms of a node are smooth."""
    for atom in atoms(node):
        tag = tag_of(atom)
        notes.add("relies_on", tag.fragile)
        forbid_hidden(notes, atom, moving)


def as_assignment(equation: Equation) -> Assign:
    """`x':=f` for `x'=f`. Where the equation is removed, it is `x':=0`."""
    name, tag = equation.var + "'", equation.tag
    if tag is not None:
        variants = {key: Assign(name, version.term) for key, version in tag.variants.items()}
        tag = Tag(tag.label, variants, tag.flows, tag.hidden, tag.fragile, shadows=True)
    return Assign(name, equation.term, tag=tag)


@dataclass(frozen=True)
class Invariance:
    """What every rule needs that shows `Γ ⊢ [x'=f & Q]P, Δ` because P stays true."""

    notes: Notes
    ode: ODE
    post: Formula
    moving: int
    initially: Sequent
    """Γ, Q ⊢ P, Δ"""
    context: Sequent
    """Γ_const, Q ⊢ Δ_const"""

    @staticmethod
    def of(goal: Sequent, notes: Notes, at: int, keep: Keep, old: Renaming) -> Invariance:
        ode, post = ode_of(goal.on_right(at, Box, "a box"))
        moving = moving_variables(ode)
        require_no_primes(notes, ode, post)
        require_stable(notes, post, moving)
        context = carry(notes, goal, at, ode.writes, keep, old).assume(ode.domain)
        return Invariance(notes, ode, post, moving, goal.put(at, post).assume(ode.domain), context)

    def throughout(self, claim: Formula, *assumed: Formula) -> Sequent:
        return Sequent(self.context.left + assumed, (claim, *self.context.right))

    def along(
        self, compute: Callable[[Cmp, Rates], Formula], atom: Formula, transitive: bool = False
    ) -> Formula:
        """A sealed formula about a comparison and its derivatives; `true` for a truth value.

        The equations of the atom's variables flow into it; if `transitive`, so do those of the
        variables that they read, as higher derivatives need.
        """
        if not isinstance(atom, ATOMS):
            raise Refused(f"expected a comparison, but found {show(atom)}")
        wanted = atom.names
        while True:
            equations = [e for e in self.ode.equations if mask(e.var) & wanted]
            before = wanted
            for equation in equations if transitive else ():
                wanted |= equation.names
            if wanted == before:
                break
        self.notes.add("substitutes", [tag_of(equation).label for equation in equations])

        def one(version: Formula, *versions: Equation) -> Formula:
            if isinstance(version, Bool):
                return TRUE
            rates = {equation.var: equation.term for equation in versions}
            return compute(expect(version, Cmp, "a comparison"), rates)

        return derive(self.notes, one, atom, *equations)

    def defined(self, also: Formula = TRUE) -> Sequent:
        """The premise that P is differentiable on the domain. `also` is needed unless P is gone."""

        def conditions(version: Formula) -> Formula:
            return (
                TRUE if isinstance(version, Bool) else And(regularity(version, self.moving), also)
            )

        def visit(atom: Formula, _positive: bool) -> Formula:
            return derive(self.notes, conditions, atom, with_flows=False)

        return self.throughout(over_atoms(self.post, self.moving, visit))


@rule()
def dw(goal: Sequent, notes: Notes, at: int, keep: Keep = (), old: Renaming = ()) -> list[Sequent]:
    """Γ_const, Q ⊢ P, Δ_const
    ───────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, post = ode_of(goal.on_right(at, Box, "a box"))
    context = carry(notes, goal, at, ode.writes, keep, old)
    return [Sequent((*context.left, ode.domain), (post, *context.right))]


@rule()
def unpack_domain(goal: Sequent, notes: Notes, at: int) -> list[Sequent]:
    """Γ, Q ⊢ [x'=f & Q]P, Δ
    ─────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, _ = ode_of(goal.on_right(at, Box, "a box"))
    require_no_primes(notes, ode.domain)
    return [goal.assume(ode.domain)]


def _with_domain(formula: Formula, domain: Formula) -> Formula:
    ode, post = ode_of(formula)
    return formula.rebuild([ode.rebuild([*ode.equations, domain]), post])


@rule("formula")
def dc(goal: Sequent, notes: Notes, at: int, formula: Formula) -> list[Sequent]:
    """Γ ⊢ [x'=f & Q & C]P, Δ    Γ ⊢ Δ, [x'=f & Q]C
    ────────────────────────────────────────────────   also on the left, and for diamonds
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, _ = ode_of(goal[at])
    use = goal.put(at, _with_domain(goal[at], And(ode.domain, formula)))
    return [use, goal.put(at).claim(Box(ode, formula))]


@rule("formula")
def dr(goal: Sequent, notes: Notes, at: int, formula: Formula) -> list[Sequent]:
    """Γ ⊢ [x'=f & R]P, Δ    Γ ⊢ [x'=f & Q]R, Δ
    ────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, _ = ode_of(goal.on_right(at, Box, "a box"))
    return [goal.put(at, _with_domain(goal[at], formula)), goal.put(at, Box(ode, formula))]


@rule()
def di(goal: Sequent, notes: Notes, at: int, keep: Keep = (), old: Renaming = ()) -> list[Sequent]:
    """Γ, Q ⊢ P, Δ    Γ_const, Q ⊢ [x':=f](P)', Δ_const    P is defined
    ────────────────────────────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ"""
    case = Invariance.of(goal, notes, at, keep, old)
    rates = {equation.var: Var(equation.var + "'") for equation in case.ode.equations}

    def visit(atom: Formula, positive: bool) -> Formula:
        primed = mask(*(name + "'" for name in unmask(atom.names & case.moving)))
        compute = partial(atom_derivative, positive=positive, rates=rates)
        return derive(notes, compute, atom, seal=False, may_read=primed)

    step = over_atoms(case.post, case.moving, visit)
    for equation in case.ode.equations:
        # A quantifier of P must not capture what the equations read.
        require_unread(notes, equation, case.post.writes, "which the postcondition binds")
        step = Box(as_assignment(equation), step)
    return [case.initially, case.throughout(step), case.defined()]


@rule()
def darboux(
    goal: Sequent, notes: Notes, at: int, cofactor: Term, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ, Q ⊢ p>=0, Δ    Γ_const, Q ⊢ p'>=g*p, Δ_const    p and g are defined
    ──────────────────────────────────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]p>=0, Δ

    p is the left side minus the right. `<=` and `<` need p'<=g*p, `=` and `!=` need p'=g*p. The
    second premise may assume a strict postcondition.
    """
    case = Invariance.of(goal, notes, at, keep, old)
    if primes(cofactor.names):
        raise Refused("the cofactor reads a differential symbol")

    def step(atom: Cmp, rates: Rates) -> Formula:
        p = difference(atom)
        op = DERIVED[atom.op]
        bound = Cmp(op, derivative(p, rates), BinOp("*", cofactor, p))
        return bound if op == atom.op else Imply(atom, bound)

    continuous = regularity(cofactor, case.moving, smooth=False)
    return [case.initially, case.throughout(case.along(step, case.post)), case.defined(continuous)]


@rule()
def barrier(
    goal: Sequent, notes: Notes, at: int, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ, Q ⊢ p>=0, Δ    Γ_const, Q ⊢ p=0 -> p'>0, Δ_const    p is defined
    ───────────────────────────────────────────────────────────────────────   likewise >, <= and <
    Γ ⊢ [x'=f & Q]p>=0, Δ"""
    case = Invariance.of(goal, notes, at, keep, old)

    def step(atom: Cmp, rates: Rates) -> Formula:
        if atom.op in ("=", "!="):
            raise Refused(f"{show(atom)} is no inequality")
        p = difference(atom)
        return Imply(Cmp("=", p, ZERO), Cmp(atom.op[0], derivative(p, rates), ZERO))

    return [case.initially, case.throughout(case.along(step, case.post)), case.defined()]


def _is_linear(term: Term, variable: int) -> bool:
    if not term.names & variable or isinstance(term, Var):
        return True
    if isinstance(term, Neg):
        return _is_linear(term.term, variable)
    if not isinstance(term, BinOp) or term.op == "^":
        return False
    if term.op in "*/" and term.right.names & variable:
        return (
            term.op == "*" and not term.left.names & variable and _is_linear(term.right, variable)
        )
    return _is_linear(term.left, variable) and _is_linear(term.right, variable)


def _add_ghost(
    notes: Notes, formula: Formula, equation: Equation, anywhere: bool
) -> tuple[Formula, Formula]:
    """`∃y [x'=f, y'=a*y+b & Q]P`, and the condition that a and b are continuous."""
    ode, post = ode_of(expect(formula, Box, "a box"))
    require_fresh(notes, (formula,), expect(equation, Equation, "an equation").var)
    require_no_primes(notes, equation)
    extended = ODE((*ode.equations, equation), ode.domain, ode.invariants)

    def conditions(version: Equation) -> Formula:
        if not _is_linear(version.term, mask(version.var)):
            raise Refused(f"{show(version)} is not linear in {version.var}")
        needed = regularity(version, moving_variables(extended), smooth=False)
        if anywhere and needed != TRUE:
            raise Refused(f"{show(version)} is singular unless {show(needed)}")
        return needed

    continuous = derive(notes, conditions, equation, with_flows=False)
    return Exists(equation.var, Box(extended, post)), continuous


@rule("equation")
def dg(
    goal: Sequent, notes: Notes, at: int, equation: Equation, keep: Keep = (), old: Renaming = ()
) -> list[Sequent]:
    """Γ ⊢ ∃y [x'=f, y'=a*y+b & Q]P, Δ    a and b are defined
    ──────────────────────────────────────────────────────────   y is new
    Γ ⊢ [x'=f & Q]P, Δ"""
    ode, _ = ode_of(goal.on_right(at, Box, "a box"))
    extended, continuous = _add_ghost(notes, goal[at], equation, anywhere=False)
    context = carry(notes, goal, at, ode.writes | equation.writes, keep, old)
    defined = Sequent((*context.left, ode.domain), (continuous, *context.right))
    return [goal.put(at, extended), defined]


@rewrite("equation")
def ode_ghost(place: Place, notes: Notes, equation: Equation) -> Formula:
    """[x'=f & Q]P is ∃y [x'=f, y'=a*y+b & Q]P, if y is new and a and b are never singular."""
    return _add_ghost(notes, place.formula, equation, anywhere=True)[0]


@rewrite()
def drop_equation(place: Place, notes: Notes, var: str) -> Formula:
    """[x'=f & Q]P gives [x'=f, y'=g & Q]P, if f, Q and P do not read y."""
    ode, post = ode_of(place.formula)
    rest = tuple(equation for equation in ode.equations if equation.var != var)
    if not over_all_runs(place) or not 0 < len(rest) < len(ode.equations):
        raise Refused(f"the equation of {var} cannot be dropped here")
    smaller = place.formula.rebuild([ODE(rest, ode.domain, ode.invariants), post])
    require_unread(notes, smaller, mask(var, var + "'"), "whose equation would be gone")
    return smaller


@rewrite()
def rotate(place: Place, notes: Notes) -> Formula:
    """Move the first equation of an ODE to the end."""
    ode, post = ode_of(place.formula)
    rotated = ode.rebuild([*ode.equations[1:], ode.equations[0], ode.domain])
    return place.formula.rebuild([rotated, post])


@rewrite()
def differential_effect(place: Place, notes: Notes, var: str) -> Formula:
    """[x'=f & Q]P is [x'=f & Q][x':=f]P."""
    ode, post = ode_of(place.formula)
    equation = next((equation for equation in ode.equations if equation.var == var), None)
    if equation is None:
        raise Refused(f"{show(ode)} has no equation for {var}")
    require_no_primes(notes, *ode.equations)
    if post.names & mask(var + "'"):
        notes.add("clash", [tag_of(equation).label], REMOVE)
    return place.formula.rebuild([ode, Box(as_assignment(equation), post)])
