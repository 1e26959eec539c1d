"""Invariance of a quantifier-free formula under a polynomial ODE, by higher Lie derivatives.

Along a solution, the i-th Lie derivative of a polynomial p is its i-th derivative in time. So by
Taylor's theorem the first of p, p', p'', … that is not zero gives the sign of p just after now,
and just before now if the odd ones are negated. If the next one is in the ideal of those before
it, these solve a linear ODE with continuous coefficients: once all zero, they are zero throughout.
Calls that are smooth everywhere, such as sin(x), count as further variables with their derivatives.
"""

from uapc.check import terms as t
from uapc.check.arithmetic.polynomials import Ring, generators
from uapc.check.errors import Refused
from uapc.check.printer import show
from uapc.check.rules.derivatives import Rates, derivative, regularity
from uapc.check.rules.odes import Invariance
from uapc.check.rules.operations import Keep, Operations, Renaming
from uapc.check.rules.sequent import Sequent
from uapc.check.rules.steps import rule
from uapc.check.terms import TRUE, ZERO, Formula, Term, Var, mask, unmask, walk

MAX_DEPTH = 8
MAX_TERMS = 2000
"""No derivative is taken of a longer polynomial. A shorter chain only proves less."""

_MIRRORED = {"<": ">", ">": "<", "!=": "!="}


def _chain(
    ops: Operations, p: Term, rates: tuple[tuple[str, Term], ...], depth: int
) -> tuple[list[Term], bool]:
    """p', p'', … up to some depth, and whether p stays zero once it and all of these are."""
    terms, moving = [p, *(term for _, term in rates)], mask(*dict(rates))
    slopes: dict[Term, Term] = {}
    for term in terms:  # grows: the derivative of sin(x) brings in cos(x)
        for generator in generators([term]):
            if generator.names & moving and generator not in slopes:
                is_symbol = isinstance(generator, Var | t.Interpreted)  # x^2000 is none
                if not is_symbol or regularity(ops, generator, moving) != TRUE:
                    raise Refused(f"{show(generator)} is no polynomial")
                slopes[generator] = derivative(generator, dict(rates))
                terms.append(slopes[generator])
    ring = Ring(terms)
    field = {i: ring.polynomial(slopes[g]) for i, g in enumerate(ring.generators) if g in slopes}
    chain, last = [p], ring.polynomial(p)
    while len(last) <= MAX_TERMS:
        last = sum((last.derivative(i) * rate for i, rate in field.items()), ring.constant(0))
        if len(last) > MAX_TERMS:
            break
        following = ring.term(last)
        if last.is_zero() or ops.in_ideal(following, tuple(chain)):
            return chain[1:], True
        if len(chain) > depth:
            break
        chain.append(following)
    return chain[1:], False


def _surely(
    ops: Operations, op: str, atom: t.Cmp, rates: Rates, depth: int, backward: bool
) -> Formula:
    """A condition under which `op` relates the sides of an atom just after now, or just before."""
    names = [name for name in unmask(atom.names) if name in rates]
    for name in names:  # grows, so that the result depends only on the equations that reach p
        names += [read for read in unmask(rates[name].names) if read in rates and read not in names]
    reached = tuple((name, rates[name]) for name in names)
    higher, complete = ops.computed(_chain, t.BinOp("-", atom.left, atom.right), reached, depth)
    result: Formula = t.Bool(complete and op in ("=", "<=", ">="))
    for order, sides in reversed(list(enumerate([atom.parts, *((d, ZERO) for d in higher)]))):
        result = t.And(t.Cmp("=", *sides), result)
        if op != "=":
            strict = op if op == "!=" else op[0]
            strict = _MIRRORED[strict] if backward and order % 2 else strict
            result = t.Or(t.Cmp(strict, *sides), result)
    return result


def _nearby(case: Invariance, formula: Formula, depth: int, backward: bool, sure: bool) -> Formula:
    """If `sure`, a condition under which a formula holds on a whole interval next to now.

    If not, one without which it fails on a whole interval. Both pass through the connectives.
    """

    def go(node: Formula, sure: bool) -> Formula:
        if isinstance(node, t.Not):
            return t.Not(go(node.body, not sure))
        if isinstance(node, t.Equiv):
            return go(t.And(t.Imply(node.left, node.right), t.Imply(node.right, node.left)), sure)
        if isinstance(node, t.And | t.Or | t.Imply):
            left = go(node.left, sure != isinstance(node, t.Imply))
            return type(node)(left, go(node.right, sure))
        if all(isinstance(part, t.Bool | t.Switch) for part in walk(node)):
            return node

        def compute(atom: t.Cmp, rates: Rates) -> Formula:
            if sure:
                return _surely(case.ops, atom.op, atom, rates, depth, backward)
            return t.Not(_surely(case.ops, t.NEGATED[atom.op], atom, rates, depth, backward))

        return case.along(compute, node)

    return go(formula, sure)


@rule
def lie_invariant(
    goal: Sequent,
    ops: Operations,
    at: int,
    depth: int,
    with_domain: bool = False,
    keep: Keep = (),
    old: Renaming = (),
) -> list[Sequent]:
    """Γ, Q ⊢ P, Δ    Γ_const, Q, Q⁺?, P ⊢ P⁺, Δ_const    Γ_const, Q, Q⁻?, P⁻? ⊢ P, Δ_const
    ──────────────────────────────────────────────────────────────────────────────────────
    Γ ⊢ [x'=f & Q]P, Δ

    P⁺ makes P hold just after now. Without Q⁺?, Q fails just after now, and without Q⁻? and P⁻?
    they fail just before. All look at `depth` Lie derivatives; Q⁺? and Q⁻? need `with_domain`.

    Take a run of length r, and the supremum t of the times up to which P always holds. P holds
    at t: by the first premise if t=0, and otherwise by the third, as Q and P hold just before t.
    If t<r then Q holds just after t, so P does by the second premise, and t is no supremum.
    """
    if not 0 <= depth <= MAX_DEPTH:
        raise Refused(f"the depth must be between 0 and {MAX_DEPTH}")
    case = Invariance.of(goal, ops, at, keep, old)
    domain = case.ode.domain if with_domain else TRUE
    after, before = (_nearby(case, domain, depth, backward, False) for backward in (False, True))
    return [
        case.initially,
        case.throughout(_nearby(case, case.post, depth, False, True), after, case.post),
        case.throughout(case.post, before, _nearby(case, case.post, depth, True, False)),
    ]
