"""The terms that a limit can be: sums of multiples of *units*, such as 1, `g` or `(m-l)/T`.

A unit reads only constants, and the model's assumptions say that it is not negative. Otherwise a
range could be empty, and the claim would hold because the disturbed model has no run.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import permutations, product

from uapc.arithmetic.solver import Sat, Unsat, refute
from uapc.check.arithmetic.polynomials import Ring, generators, number, numeral
from uapc.check.terms import (
    ONE,
    ZERO,
    BinOp,
    Cmp,
    Formula,
    Func,
    Imply,
    Neg,
    Num,
    Term,
    Var,
    conjunction,
    conjuncts,
    walk,
)

_MOST_CONSTANTS = 12
"""Of a model with more, only so many are combined with each other."""


def literal(value: Fraction) -> Term:
    """A decimal numeral if there is one, and else a quotient."""
    if value < 0:
        return negated(literal(-value))
    return Num(value) if 10**20 % value.denominator == 0 else numeral(value)


def negated(term: Term) -> Term:
    if isinstance(term, Neg):
        return term.term
    if isinstance(term, BinOp) and term.op == "-":
        return BinOp("-", term.right, term.left)
    return term if term == ZERO else Neg(term)


def scaled(factor: Fraction, term: Term) -> Term:
    if (value := number(term)) is not None or not factor:
        return literal(factor * (value or 0))
    if isinstance(term, Neg):
        return negated(scaled(factor, term.term))
    if isinstance(term, BinOp) and term.op == "*" and (value := number(term.left)) is not None:
        return scaled(factor * value, term.right)
    return term if factor == 1 else BinOp("*", literal(factor), term)


def added(first: Term, second: Term) -> Term:
    """A sum with its like terms collected."""
    if ZERO in (first, second):
        return first if second == ZERO else second
    ring = Ring([first, second])
    total: Term = ZERO
    monomials = (ring.polynomial(first) + ring.polynomial(second)).terms()
    for exponents, coefficient in sorted(monomials, key=lambda monomial: bool(monomial[1] < 0)):
        size = Fraction(abs(int(coefficient.p)), int(coefficient.q))
        part = scaled(size, ring.term(ring.context.from_dict({exponents: 1})))
        if total == ZERO:
            total = negated(part) if coefficient < 0 else part
        else:
            total = BinOp("-" if coefficient < 0 else "+", total, part)
    return total


class Units:
    """The candidates for one problem, the simplest first. `is_unit` says which are usable."""

    def __init__(self, problem: Formula) -> None:
        self._problem, self._assumed = problem, list[Formula]()
        claim = problem
        while isinstance(claim, Imply):
            self._assumed += [fact for fact in conjuncts(claim.left) if isinstance(fact, Cmp)]
            claim = claim.right
        self._usable = {ONE: True} | dict[Term, bool]()

    def never_negative(self, size: Term) -> Formula:
        """What has to be proved of a size."""
        return Imply(conjunction(self._assumed), Cmp(">=", size, ZERO))

    def is_unit(self, term: Term) -> bool:
        if term not in self._usable:
            self._usable[term] = isinstance(self._ask("<", term), Unsat) and isinstance(
                self._ask(">", term), Sat
            )
        return self._usable[term]

    def _ask(self, relation: str, term: Term) -> object:
        return refute([*self._assumed, Cmp(relation, term, ZERO)], briefly=True)

    def _is_constant(self, term: Term) -> bool:
        return not term.names & self._problem.writes and number(term) is None

    @cached_property
    def _constants(self) -> list[Term]:
        """Those that the assumptions speak of, since nothing is known of the sign of another."""
        found = generators(side for fact in self._assumed for side in fact.parts)
        symbols = (term for term in found if isinstance(term, Var | Func) and not term.parts)
        return [symbol for symbol in symbols if self._is_constant(symbol)]

    @cached_property
    def plain(self) -> list[Term]:
        """1, the constants, and the slack that the assumptions leave, such as `b-a` for `a<b`."""
        slacks = []
        for fact in self._assumed:
            if isinstance(fact, Cmp) and fact.op[0] in "<>":
                small, large = fact.parts if fact.op[0] == "<" else fact.parts[::-1]
                slacks.append(added(large, negated(small)))
        signed = [term for constant in self._constants for term in (constant, Neg(constant))]
        terms = dict.fromkeys(filter(self._is_constant, [*signed, *slacks]))
        return [ONE, *filter(self.is_unit, terms)]

    @cached_property
    def all(self) -> list[Term]:
        return list(dict.fromkeys([*self.plain, *self._compound()]))

    def _compound(self) -> Iterator[Term]:
        constants = self._constants[:_MOST_CONSTANTS]
        yield from (BinOp("-", a, b) for a, b in permutations(constants, 2))
        factors = [term for term in self.plain if term in constants]
        for term, factor in product(self.plain[: 2 * _MOST_CONSTANTS], factors):
            if term != factor:
                yield BinOp("/", term, factor)
            if term != ONE:
                yield BinOp("*", term, factor)
        written = (node for node in walk(self._problem) if isinstance(node, BinOp))
        yield from filter(self._is_constant, written)
