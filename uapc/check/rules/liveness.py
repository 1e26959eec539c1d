"""The two rules that rest on analysis: when solutions exist, and how they leave an open set.

With the axioms `ode_skip` and `ode_cut`, all reasoning about diamonds over ODEs follows from them.
"""

from collections.abc import Sequence
from functools import partial, reduce

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.derivatives import regularity
from uapc.check.rules.odes import is_linear, moving_variables, ode_of, require_no_primes
from uapc.check.rules.operations import Keep, Operations, Renaming
from uapc.check.rules.programs import over_all_runs
from uapc.check.rules.sequent import Sequent
from uapc.check.rules.steps import rule
from uapc.check.terms import ODE, TRUE, Formula, Term, Var, mask
from uapc.check.variables import primes


def dot_product(left: Sequence[Term], right: Sequence[Term]) -> Term:
    return reduce(partial(t.BinOp, "+"), map(partial(t.BinOp, "*"), left, right))


@rule
def drop_ghosts(
    goal: Sequent,
    ops: Operations,
    at: int,
    variables: tuple[str, ...],
    bound: Term | None = None,
    keep: Keep = (),
    old: Renaming = (),
) -> list[Sequent]:
    """Γ ⊢ <x'=f & Q>P, Δ    g and b are defined    Γ ⊢ Δ, [x'=f, y'=g & Q]y*y<=b
    ──────────────────────────────────────────────────────────────────────────────
    Γ ⊢ <x'=f, y'=g & Q>P, Δ

    y are the `variables`, which f, Q, P and the `bound` b do not read. Without a bound, g must be
    affine in y and there is no third premise. Likewise for an assumed box. A claimed box and an
    assumed diamond need only the first premise, since every run of the larger ODE is one of x'=f.

    Take a run of x'=f. Along it g is continuous for all y, so by Peano's theorem y'=g has a
    solution that lasts as long or grows beyond all bounds. An affine ODE never does the latter,
    and b is bounded along the run.
    """
    ode, post = ode_of(goal[at])
    ghosts = [equation for equation in ode.equations if equation.var in variables]
    rest = tuple(equation for equation in ode.equations if equation.var not in variables)
    if not rest or not 0 < len(ghosts) == len(variables):
        raise Refused("expected some variables of the ODE, but not all")
    own, moving = mask(*variables), moving_variables(ode)
    smaller = goal[at].rebuild([ODE(rest, ode.domain, ode.invariants), post])
    ops.unread(smaller, own | mask(*(y + "'" for y in variables)), "whose equation would be gone")
    if over_all_runs(goal.place(at, ())):
        return [goal.put(at, smaller)]
    require_no_primes(ops, *ghosts)
    if bound is not None and bound.names & own | primes(bound.names):
        raise Refused("the bound reads a variable that it is to bound, or a differential symbol")

    def conditions(ghost: t.Equation) -> Formula:
        if bound is None and not is_linear(ghost.term, own):
            raise Refused(f"{show(ghost)} is not affine, so its solution may blow up")
        return regularity(ops, ghost, moving, smooth=False)

    continuous = [ops.condition(conditions, ghost) for ghost in ghosts]
    bounded = []
    if bound is not None:
        y = [Var(ghost.var) for ghost in ghosts]
        continuous.append(regularity(ops, bound, moving, smooth=False))
        bounded.append(goal.put(at).claim(t.Box(ode, t.Cmp("<=", dot_product(y, y), bound))))
    context = ops.carry(goal, at, ode.writes, keep, old)
    defined = Sequent((*context.left, ode.domain), (t.conjunction(continuous), *context.right))
    return [goal.put(at, smaller), defined, *bounded]


@rule
def closure_cut(goal: Sequent, ops: Operations, at: int) -> list[Sequent]:
    """Γ ⊢ [x'=f & Q & P̄]P, Δ    Γ ⊢ P, Δ
    ──────────────────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ

    P joins strict inequalities by `&` and `|`, and P̄ has the weak ones in their place. P is open,
    so a run that leaves it has a first moment outside. P̄ holds up to and at that moment.
    """
    ode, post = ode_of(goal.on_right(at, t.Box, "a box"))
    require_no_primes(ops, post)

    def weak(atom: Formula) -> Formula:
        if isinstance(atom, t.Bool):
            return t.Bool(atom.value)
        if not isinstance(atom, t.Cmp) or atom.op not in ("<", ">"):
            raise Refused(f"{show(atom)} is no strict inequality")
        if regularity(ops, atom, moving_variables(ode), smooth=False) != TRUE:
            raise Refused(f"{show(atom)} may not be continuous")
        return t.Cmp(atom.op + "=", atom.left, atom.right)

    def closure(formula: Formula) -> Formula:
        if isinstance(formula, t.And | t.Or):
            return type(formula)(closure(formula.left), closure(formula.right))
        return ops.from_atom(weak, formula, seal=False)

    narrower = ODE(ode.equations, t.And(ode.domain, closure(post)), ode.invariants)
    return [goal.put(at, t.Box(narrower, post)), goal.put(at, post)]
