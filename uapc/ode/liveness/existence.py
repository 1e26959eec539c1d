"""Showing that a solution exists for all time, by dropping the equations that cannot blow up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.check.arithmetic.polynomials import Polynomial, Ring, number, numeral
from uapc.check.rules.derivatives import difference
from uapc.check.rules.odes import moving_variables
from uapc.check.terms import (
    ODE,
    ONE,
    ZERO,
    BinOp,
    Cmp,
    Equation,
    Formula,
    Term,
    Var,
    conjuncts,
    mask,
    walk,
)
from uapc.check.variables import free_variables, is_first_order, replace
from uapc.errors import OutOfTime
from uapc.kernel import Goal, Refused
from uapc.ode.field import Field, subsystem
from uapc.ode.formulas import comparisons, negation_normal
from uapc.ode.liveness import ghosts
from uapc.ode.liveness.assumed_boxes import compatible_boxes, unify
from uapc.ode.liveness.shapes import claimed_diamond, last_right, remember
from uapc.ode.search.automation import prove_ode
from uapc.ode.search.saturation import plainly
from uapc.ode.steps.domain import diff_cut
from uapc.ode.steps.effort import SECONDS_PER_QUERY, Effort
from uapc.ode.steps.invariance import by_domain, by_invariance, cut_in
from uapc.ode.steps.shapes import has_domain
from uapc.ode.steps.solutions import solve
from uapc.syntax.naming import fresh
from uapc.tactics.basics import attempt, close_by_arithmetic
from uapc.tactics.shapes import invented

Group = Sequence[Equation]
"""Equations that all depend on each other."""


def global_existence(goal: Goal, at: int, hints: Sequence[Formula] = ()) -> list[Goal]:
    """gEx: drop what the domain and the goal do not depend on, and close `<t'=1>t>c`."""
    while group := _spare_group(*claimed_diamond(goal, at)):
        goal = _drop(goal, at, group, hints)
    return [] if attempt(goal, partial(_by_waiting, at=at)) else [goal]


def _by_waiting(goal: Goal, at: int) -> None:
    ode, post = claimed_diamond(goal, at)
    clock = ode.equations[0]
    if (
        has_domain(ode)
        or ode.equations != (Equation(clock.var, ONE),)
        or not (isinstance(post, Cmp) and post.op[0] == ">" and post.left == Var(clock.var))
        or post.right.names & ode.writes
    ):
        raise Refused("the diamond asks for more than that time passes")
    (goal,) = goal.apply(kernel.cohide((at,)))
    close_by_arithmetic(solve(goal, 1)[0])


def _spare_group(ode: ODE, post: Formula) -> Group:
    """A group that no other equation reads, nor the domain or the goal; none if it is the last."""
    needed = subsystem(ode.equations, free_variables(post) | free_variables(ode.domain))
    spare = [equation for equation in ode.equations if equation not in needed]
    reach = {equation: subsystem(ode.equations, mask(equation.var)) for equation in spare}
    widest = max(reach.values(), key=len, default=None)
    group = [equation for equation in spare if reach[equation] == widest]
    return group if len(group) < len(ode.equations) else []


def _drop(goal: Goal, at: int, group: Group, hints: Sequence[Formula]) -> Goal:
    for way in _ways(goal, at, group, hints):
        try:
            with deadline.within(deadline.remaining() / 2):
                return way(goal, at, group)
        except (Refused, OutOfTime):
            goal.undo()
            deadline.check()
    names = ", ".join(equation.var for equation in group)
    raise Refused(f"the solution for {names} was not shown to exist for all time")


def _ways(
    goal: Goal, at: int, group: Group, hints: Sequence[Formula]
) -> Iterator[Callable[[Goal, int, Group], Goal]]:
    yield _as_affine
    variables = mask(*(equation.var for equation in group))
    for hint in dict.fromkeys([*hints, *_known(goal, at)]):
        for part in conjuncts(negation_normal(hint)):
            if isinstance(part, Cmp) and part.op[0] in "<>":
                small, large = part.parts if part.op[0] == "<" else part.parts[::-1]
                # Only a square, or its derivative, can bound a squared norm.
                if small.names & variables == variables and not isinstance(small, Var):
                    yield partial(_by_hint, hint=part, large=large)
    yield _by_slow_growth
    if len(group) == 1:
        yield _between_roots


def _known(goal: Goal, at: int) -> list[Formula]:
    """What the assumed boxes say of the runs."""
    boxes = compatible_boxes(goal.sequent, claimed_diamond(goal, at)[0])
    posts = (goal.sequent[other].parts[1] for other in boxes)
    return [invented(post) for post in posts if is_first_order(post)]


def _as_affine(goal: Goal, at: int, group: Group) -> Goal:
    boxes = compatible_boxes(goal.sequent, claimed_diamond(goal, at)[0])
    goal = ghosts.drop_affine(goal, at, group)
    # An assumed box is of use for the next group only if it has lost these equations too.
    for other in boxes:
        try:
            goal = ghosts.drop_affine(goal, other, group)
        except Refused:
            goal.undo()
    return goal


def _by_hint(goal: Goal, at: int, group: Group, hint: Formula, large: Term) -> Goal:
    """A hint is `|y|^2<=b`, or `(|y|^2)'<=L*|y|^2+M`. `large` is its right side."""
    origin: dict[Term, Term] = {Var(equation.var): ZERO for equation in group}
    offset = replace(large, origin)
    if offset is large:
        rest, bounded = ghosts.drop_bounded(goal, at, group, large)
    else:
        factor = BinOp("-", replace(large, {**origin, Var(group[0].var): ONE}), offset)
        rest, bounded = ghosts.drop_slow(goal, at, group, factor, offset)
    box = last_right(bounded)
    bounded, *unknown = diff_cut(unify(bounded, box), box, hint)
    by_domain(bounded, box, Effort(SECONDS_PER_QUERY[2]))
    if not all(prove_ode(premise, box, lambda _: False) for premise in unknown):
        raise Refused("the hint was not shown")
    return rest


def _coefficients(ring: Ring, polynomial: Polynomial, variables: int) -> list[Polynomial]:
    """What multiplies each product of the generators that read the variables, the highest first."""
    own = [bool(generator.names & variables) for generator in ring.generators]
    found: dict[tuple[int, ...], Polynomial] = {}
    for powers, value in polynomial.terms():
        inner = tuple(power * reads for power, reads in zip(powers, own, strict=False))
        outer = tuple(power - part for power, part in zip(powers, inner, strict=False))
        found[inner] = found.get(inner, 0) + ring.context.from_dict({outer: value})
    return [found[powers] for powers in sorted(found, key=sum, reverse=True)]


def _above_squares(ring: Ring, polynomials: Sequence[Polynomial]) -> Term:
    """2 plus twice the squares, which is above the size of each of the polynomials."""
    return ring.term(sum((2 * p * p for p in polynomials), ring.constant(2)))


def _by_slow_growth(goal: Goal, at: int, group: Group) -> Goal:
    """The terms of high degree pull towards the origin, as in `x'=x-x^3`, or are bounded."""
    variables, rate = mask(*(equation.var for equation in group)), ghosts.norm_rate(group)
    reciprocals = [
        BinOp("/", ONE, part.right)
        for part in walk(rate)
        if isinstance(part, BinOp) and part.op == "/"
        if not part.right.names & variables and number(part.right) is None
    ]
    ring = Ring([rate, *reciprocals])
    sizes = _coefficients(ring, ring.polynomial(rate), variables)
    large = _above_squares(ring, [*sizes, *map(ring.polynomial, reciprocals)])
    rest, slow = ghosts.drop_slow(goal, at, group, large, large)
    by_domain(unify(slow, last_right(slow)), last_right(slow), Effort(SECONDS_PER_QUERY[1]))
    return rest


def _between_roots(goal: Goal, at: int, group: Group) -> Goal:
    """One variable stays between its start and a root: of its right side, or of a known fact."""
    (equation,) = group
    x = Var(equation.var)
    ode, _ = claimed_diamond(goal, at)
    limits = [difference(atom) for fact in _known(goal, at) for atom in comparisons(fact)]
    limits = [term for term in limits if term.names & moving_variables(ode) == x.names]
    field = Field(group, limits)
    ring, sizes = field.ring, []
    for polynomial in (*field.rates, *map(ring.polynomial, limits)):
        # Cauchy: no root is larger than 1 plus the largest coefficient over the leading one.
        leading, *others = _coefficients(ring, polynomial, x.names) or [ring.constant(1)]
        sizes += [other / leading if leading.is_constant() else other for other in others]
    goal, start = remember(goal, at, fresh(x.name, goal.sequent.names), x)
    bound = BinOp("+", BinOp("^", start, numeral(2)), _above_squares(ring, sizes))
    rest, bounded = ghosts.drop_bounded(goal, at, group, bound)
    sides = [(ring.term(factor), ZERO) for factor in field.factors(field.rates[0])]
    facts = [Cmp(op, *pair) for pair in (*sides, (x, start)) for op in (">=", "<=")]
    box, effort = last_right(bounded), Effort(SECONDS_PER_QUERY[1])
    bounded, box, _ = cut_in(unify(bounded, box), box, facts, plainly, effort)
    by_invariance(bounded, box, effort, depth=0)
    return rest
