"""Terms as polynomials with rational coefficients, on python-flint.

A subterm that is no polynomial (a root, a function, a quotient by something other than a nonzero
number) is a generator like a variable, so an identity of polynomials holds for the terms too.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from typing import Any

from uapc.check.arithmetic.graphs import fold
from uapc.check.terms import ONE, ZERO, BinOp, Neg, Num, Term

Polynomial = Any
"""A `flint.fmpq_mpoly`. The library is slow to import, so only a `Ring` imports it."""

MAX_EXPONENT = 1000
_MAX_BITS = 100_000


def number(term: Term) -> Fraction | None:
    """The value of a term that is made of numbers alone and has one."""
    if isinstance(term, Num):
        return term.value
    return None if term.names else fold(term, {}, lambda part: part.parts, _value)


def _value(term: Term, values: list[Any]) -> Any:
    if None in values or not isinstance(term, Neg | BinOp):
        return term.value if isinstance(term, Num) else None
    if isinstance(term, Neg):
        return -values[0]
    left, right = values
    if max(bits(left), bits(right)) > _MAX_BITS:
        return None
    if term.op == "/":
        return left / right if right else None
    if term.op == "^":
        exact = right.denominator == 1 and bits(left) * abs(right) <= _MAX_BITS
        return left ** int(right) if exact and (left or right >= 0) else None
    return left + right if term.op == "+" else left - right if term.op == "-" else left * right


def bits(value: Fraction | int) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def numeral(value: Fraction | int) -> Term:
    """A term for a rational number that prints exactly."""
    top = Num(Fraction(value.numerator))
    return top if value.denominator == 1 else BinOp("/", top, Num(Fraction(value.denominator)))


def is_power(term: object) -> bool:
    """Whether a term is a power whose exponent is a small natural number, written as one."""
    if not (isinstance(term, BinOp) and term.op == "^" and isinstance(term.right, Num)):
        return False
    return term.right.value.denominator == 1 and 0 <= term.right.value <= MAX_EXPONENT


def operands(term: Term) -> tuple[Term, ...] | None:
    """The subterms that a term is a polynomial in, or None if it is a generator."""
    if isinstance(term, Num | Neg) or (isinstance(term, BinOp) and term.op in "+-*"):
        return term.parts
    if not isinstance(term, BinOp) or (value := number(term.right)) is None:
        return None
    if term.op == "/":
        return (term.left,) if value else None
    return (term.left,) if value.denominator == 1 and 0 <= value <= MAX_EXPONENT else None


def generators(terms: Iterable[Term]) -> list[Term]:
    """The variables and non-polynomial subterms of some terms, in reading order."""
    is_leaf: dict[Term, bool] = {}
    for term in terms:
        fold(term, is_leaf, lambda part: operands(part) or (), lambda _, inner: not inner)
    return [term for term, so in is_leaf.items() if so and not isinstance(term, Num)]


class Ring:
    """The polynomials over the generators of some terms."""

    def __init__(self, terms: Iterable[Term], ordering: str = "degrevlex") -> None:
        import flint

        self.generators = generators(terms)
        self._rational = flint.fmpq
        self.context: Any = flint.fmpq_mpoly_ctx.get(("g", len(self.generators) or 1), ordering)
        self._known = dict(zip(self.generators, self.context.gens(), strict=False))

    def constant(self, value: Fraction | int) -> Polynomial:
        return self.context.constant(self._rational(value.numerator, value.denominator))

    def polynomial(self, term: Term) -> Polynomial:
        known = self._known.get(term)
        if known is None:
            known = self._known[term] = self._convert(term)
        return known

    def _convert(self, term: Term) -> Polynomial:
        if isinstance(term, Num):
            return self.constant(term.value)
        if isinstance(term, Neg):
            return -self.polynomial(term.term)
        if not isinstance(term, BinOp) or operands(term) is None:
            raise KeyError(term)
        left = self.polynomial(term.left)
        if term.op in "/^":
            value = number(term.right) or Fraction(0)
            return left * self.constant(1 / value) if term.op == "/" else left ** int(value)
        right = self.polynomial(term.right)
        return left + right if term.op == "+" else left - right if term.op == "-" else left * right

    def term(self, polynomial: Polynomial) -> Term:
        """A polynomial as a sum of monomials."""
        total: Term | None = None
        for exponents, coefficient in polynomial.terms():
            size = Fraction(abs(int(coefficient.p)), int(coefficient.q))
            factors = [
                generator if power == 1 else BinOp("^", generator, numeral(int(power)))
                for generator, power in zip(self.generators, exponents, strict=False)
                if power
            ]
            if size != 1:
                factors.insert(0, numeral(size))
            product = reduce(lambda a, b: BinOp("*", a, b), factors) if factors else ONE
            if total is None:
                total = Neg(product) if coefficient < 0 else product
            else:
                total = BinOp("-" if coefficient < 0 else "+", total, product)
        return ZERO if total is None else total
