"""Formulas that may be invariant and may help with a postcondition, the plainest first."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, product

from uapc.check.arithmetic.polynomials import Polynomial, number
from uapc.check.rules.derivatives import difference
from uapc.check.terms import ODE, ZERO, Cmp, Equation, Formula, Func, Term, Var, mask, walk
from uapc.check.variables import replace
from uapc.ode.field import Field, subsystem
from uapc.ode.formulas import comparisons, negation_normal
from uapc.ode.sampling import definitions
from uapc.ode.search import bounds, integrals
from uapc.ode.simulation import Simulation
from uapc.ode.steps.old_values import old
from uapc.tactics.shapes import invented

_LIE_ORDERS = 3
_MAX_TERMS = 30
_MAX_RATIOS = 10


class Candidates:
    """The candidates for one target, over the variables that it depends on."""

    def __init__(self, ode: ODE, facts: Sequence[Formula], target: Formula, runs: Simulation):
        self.target, self.runs = target, runs
        self._ode = ode
        clocks = [e for e in ode.equations if number(e.term) and mask(e.var) & ode.domain.names]
        self._clocks = [Var(clock.var) for clock in clocks]
        wanted = target.names | mask(*(clock.var for clock in clocks))
        values = definitions([fact for fact in facts if not fact.names & ode.writes])
        self.equations = [_with_values(e, values) for e in subsystem(ode.equations, wanted)]
        self._moving = mask(*(equation.var for equation in self.equations))
        self._variables: list[Term] = [Var(equation.var) for equation in self.equations]
        self._facts = [negation_normal(fact) for fact in facts if self._concerns(fact)]
        self._goals = [difference(atom) for atom in comparisons(target) if self._concerns(atom)]
        self._made: list[list[Formula]] = []

    def stages(self) -> Iterator[list[Formula]]:
        """Groups of candidates that no run contradicts. Each is computed when it is first due."""
        makers = (self._given, self._signs, self._algebraic, self._bounds, self._directions)
        for index, make in enumerate((*makers, self._principal) if self.equations else ()):
            if index == len(self._made):
                seen = {formula for stage in self._made for formula in stage}
                new = (formula for formula in dict.fromkeys(make()) if formula not in seen)
                self._made.append([invented(f) for f in new if not self.runs.contradicts(f)])
            yield self._made[index]

    def _concerns(self, formula: Formula) -> bool:
        foreign = self._ode.writes & ~self._moving
        return bool(formula.names & self._moving) and not formula.names & foreign

    @cached_property
    def _field(self) -> Field | None:
        field = Field(self.equations, self._goals)
        return field if field.is_polynomial else None

    @cached_property
    def _integrals(self) -> list[Term]:
        field = self._field
        return [] if field is None else [*map(field.ring.term, integrals.first_integrals(field))]

    @cached_property
    def _darboux(self) -> list[tuple[Polynomial, Polynomial]]:
        return [] if self._field is None else integrals.darboux_polynomials(self._field)

    def _terms(self, polynomials: Iterable[Polynomial]) -> list[Term]:
        field = self._field
        short = (p for p in polynomials if len(p) <= _MAX_TERMS)
        return [] if field is None else [field.ring.term(p) for p in short if field.moves(p)]

    def _given(self) -> Iterator[Formula]:
        for fact in self._facts:
            yield fact
            if isinstance(fact, Cmp) and fact.op == "=":
                yield from (Cmp(op, fact.left, fact.right) for op in (">=", "<="))
        yield from filter(self._concerns, comparisons(self.target))

    def _signs(self) -> Iterator[Formula]:
        terms, field = list(self._variables), self._field
        if field is not None:
            products = list(field.rates)
            for polynomial in map(field.ring.polynomial, self._goals):
                for _ in range(_LIE_ORDERS):
                    if len(polynomial) <= _MAX_TERMS:
                        products.append(polynomial)
                        polynomial = field.lie(polynomial)
            terms += self._terms(factor for one in products for factor in field.factors(one))
        for term in terms:
            yield from bounds.signs(term)

    def _algebraic(self) -> Iterator[Formula]:
        for term in self._terms(polynomial for polynomial, _ in self._darboux):
            yield from bounds.signs(term)
        for integral in self._integrals:
            yield from self._carried(integral)
            limits = list(bounds.bounds(self.runs, integral))
            if len(limits) == 2 and limits[0].parts == limits[1].parts:
                yield Cmp("=", *limits[0].parts)  # one cut for two, and easier for Z3
            yield from limits

    def _carried(self, integral: Term) -> Iterator[Formula]:
        """The assumptions that become facts about a first integral with the initial values in."""
        starts = {
            fact.left: fact.right
            for fact in self._facts
            if isinstance(fact, Cmp) and fact.op == "=" and fact.left in self._variables
            if not fact.right.names & self._ode.writes
        }
        for fact in self._facts if starts else ():
            if not isinstance(fact, Cmp) or fact.op == "=":
                continue
            terms = [replace(term, starts) for term in (integral, difference(fact))]
            field = Field(self.equations, [integral, *terms])
            first, assumed = map(field.ring.polynomial, terms)
            for (powers, c), (others, d) in product(first.terms(), assumed.terms()):
                if powers != others or not any(powers[: len(self.equations)]):
                    continue
                if not field.moves(rest := assumed - first * (d / c)):
                    carried = field.ring.polynomial(integral) * (d / c) + rest
                    yield Cmp(fact.op, field.ring.term(carried), ZERO)
                break

    def _principal(self) -> Iterator[Formula]:
        forms = [] if self._field is None else integrals.principal_directions(self._field)
        for term in self._terms(forms):
            yield from bounds.signs(term)

    def _bounds(self) -> Iterator[Formula]:
        for term in (*self._variables, *self._terms(p for p, _ in self._darboux), *self._goals):
            yield from bounds.bounds(self.runs, term)
        for (p, g), (q, h) in list(combinations(self._darboux, 2))[:_MAX_RATIOS]:
            exponents = product((1, 2, 3), repeat=2)
            a, b = next(((a, b) for a, b in exponents if a * g == b * h), (1, 1))
            if len(pair := self._terms([p**a, q**b])) == 2:
                yield from bounds.bounds(self.runs, *pair)
                yield from bounds.bounds(self.runs, *reversed(pair))
        rates = {equation.var: equation.term for equation in self.equations}
        for clock, variable in product(self._clocks[:1], self._variables):
            if variable != clock:
                yield from bounds.growth_bounds(self.runs, variable, clock, rates)

    def _directions(self) -> Iterator[Formula]:
        for term in (*self._integrals, *self._variables):
            yield from bounds.directions(self.runs, term)


def _with_values(equation: Equation, values: dict[Term, Term]) -> Equation:
    """The equation with the constants put in that the assumptions define."""
    term = equation.term
    while any(isinstance(part, Var | Func) and part in values for part in walk(term)):
        term = replace(term, values)
    return Equation(equation.var, term)


def plain_candidates(ode: ODE, facts: Sequence[Formula]) -> list[Formula]:
    """Without a target to aim at: the assumptions, and the sign and direction of each variable."""
    found = [fact for fact in facts if fact.names & ode.writes]
    for variable in (Var(equation.var) for equation in ode.equations):
        found += [Cmp(op, variable, ZERO) for op in (">", "<", ">=", "<=")]
        found += [Cmp(op, variable, old(variable)) for op in (">=", "<=")]
    return [invented(formula) for formula in found]
