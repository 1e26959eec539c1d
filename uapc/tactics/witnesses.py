"""Witnesses for claims such as `\\exists d (d>0 & \\forall x (x^2<d -> x^4+x^2<k))`.

Z3 often has no answer where quantifiers alternate. But in an argument about limits any number will
do that is small enough, or large enough, and by Łojasiewicz's inequality a power of the parameters
is. With such a term for d, what is left has no quantifier.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce
from math import ceil

from uapc import kernel
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute
from uapc.check.arithmetic.polynomials import number, numeral
from uapc.check.rules.derivatives import difference
from uapc.check.rules.propositional import negation
from uapc.check.terms import (
    ONE,
    ZERO,
    BinOp,
    Cmp,
    Exists,
    Forall,
    Formula,
    Func,
    Neg,
    Term,
    Var,
    conjuncts,
    unmask,
    walk,
)
from uapc.check.variables import free_variables
from uapc.kernel import Goal, Refused, Sequent
from uapc.tactics import steps
from uapc.tactics.shapes import invented, is_modal

_POWERS = (1, 2, 4, 8)
_SECONDS = (0.5, 4.0)


def close_by_witness(goal: Goal) -> bool:
    """Whether a very small or very large witness closes a goal. If not, it is as it was."""
    sequent = goal.sequent
    facts = [at for at in sequent.positions() if at < 0 and _is_plain(sequent[at])]
    for at, claim in enumerate(sequent.right, 1):
        if not isinstance(claim, Exists) or is_modal(claim):
            continue
        if any(isinstance(part, Forall) for part in walk(claim)):
            witness = _Search(sequent.only((*facts, at))).find()
            if witness is not None:
                (rest,) = goal.apply(kernel.cohide((*facts, at)))
                steps.instantiate(rest, 1, (), witness).apply(kernel.qe())
                return True
    return False


def _is_plain(formula: Formula) -> bool:
    return not formula.writes and not is_modal(formula)


def _parameters(formula: Formula) -> list[Term]:
    constants = (part for part in walk(formula) if isinstance(part, Func) and not part.args)
    return [*map(Var, unmask(free_variables(formula))), *dict.fromkeys(constants)]


def _power(term: Term, exponent: int) -> Term:
    return term if exponent == 1 else BinOp("^", term, numeral(exponent))


class _Search:
    """For a sequent whose one claim starts with ∃."""

    def __init__(self, sequent: Sequent) -> None:
        self._sequent, claim = sequent, sequent.right[0]
        self._sizes = _parameters(claim)
        self._scales = list(dict.fromkeys(self._positive_terms()))
        values = (number(part) for part in walk(claim) if isinstance(part, Term))
        extreme = max((max(abs(v), 1 / abs(v)) for v in values if v), default=Fraction(1))
        self._margin = numeral(2 ** (2 * ceil(extreme).bit_length() + 4))

    def _positive_terms(self) -> Iterator[Term]:
        """What is assumed positive, and has no parameter but those of the claim."""
        for fact in (part for formula in self._sequent.left for part in conjuncts(formula)):
            if isinstance(fact, Cmp) and fact.op in ("<", ">"):
                own = set(_parameters(fact))
                if own and own <= set(self._sizes):
                    ordered = fact if fact.op == ">" else Cmp(">", fact.right, fact.left)
                    yield invented(difference(ordered))

    def _large(self, power: int, sizes: Sequence[Term]) -> Term:
        squares: list[Term] = [ONE, *(_power(size, 2 * power) for size in sizes)]
        return BinOp("*", self._margin, reduce(partial(BinOp, "+"), squares))

    def _small(self, power: int, scales: Sequence[Term]) -> Term:
        powers: list[Term] = [ONE, *(_power(scale, power) for scale in scales)]
        return BinOp("/", reduce(lambda a, b: Func("min", (a, b)), powers), self._margin)

    def _answer(self, witness: Term, seconds: float) -> Unsat | Sat | Unknown:
        deadline.check()
        try:
            instance = steps.instantiate(Goal(self._sequent), 1, (), witness).sequent
        except Refused:
            return Unknown()
        return refute(negation(instance), seconds=seconds)

    def find(self) -> Term | None:
        if isinstance(self._answer(ZERO, _SECONDS[0]), Unsat):
            return ZERO
        families = ((self._small, self._scales), (self._large, self._sizes))
        for seconds in _SECONDS:
            for power in _POWERS:
                for make, terms in families:
                    for sign in (invented, Neg):
                        if isinstance(self._answer(sign(make(power, terms)), seconds), Unsat):
                            # A witness that names a positive term makes the proof need that.
                            for term in terms:
                                fewer = [other for other in terms if other != term]
                                answer = self._answer(sign(make(power, fewer)), _SECONDS[0])
                                terms = fewer if isinstance(answer, Unsat) else terms
                            return sign(make(power, terms))
        return None
