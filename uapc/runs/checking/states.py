"""What is certain about the variables at one point of a run, and the formulas that follow."""

from __future__ import annotations

from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass

from flint import arb, fmpq

from uapc.arithmetic import deadline
from uapc.check.arithmetic.polynomials import numeral
from uapc.check.terms import Cmp, Formula, Imply, Not, Term, conjunction, walk
from uapc.errors import OutOfTime
from uapc.proving.prover import prove_formula
from uapc.runs.checking.values import Signs, Values, difference, evaluate, fraction, signs, truth

_PROVING_SECONDS = 5


@dataclass(frozen=True)
class State:
    values: Values
    level: Cmp | None = None
    """An atom whose sides are known to be equal, although their balls cannot show it."""

    @property
    def key(self) -> frozenset[tuple[Term, str]]:
        """For a search, to tell whether it has been here."""
        return frozenset((symbol, str(value)) for symbol, value in self.values.items())

    def after(self, written: Values) -> State:
        kept = self.level and not any(self.level.names & symbol.names for symbol in written)
        return State({**self.values, **written}, self.level if kept else None)

    def signs(self, atom: Cmp) -> Signs:
        if self.level is not None and same_sides(atom, self.level):
            return frozenset({0})
        return signs(evaluate(difference(atom), self.values))

    def shows(self, formula: Formula, wanted: bool = True) -> bool:
        """Whether a formula certainly has a truth value: by evaluation, or else by a proof."""
        found = truth(formula, self.signs)
        if found is not None:
            return found == wanted
        return self.proves(formula if wanted else Not(formula))

    def proves(self, formula: Formula) -> bool:
        claim = Imply(conjunction(self.facts(set(walk(formula)))), formula)
        with suppress(OutOfTime), deadline.within(_PROVING_SECONDS):
            return prove_formula(claim).proof is not None
        return False

    def facts(self, about: Container[object]) -> list[Formula]:
        """The values of some variables and constants, as equations and bounds."""
        facts: list[Formula] = []
        for symbol, value in self.values.items():
            if symbol in about and isinstance(value, fmpq):
                facts.append(Cmp("=", symbol, _numeral(value)))
            elif symbol in about and isinstance(value, arb):
                facts.append(Cmp(">=", symbol, _numeral(value.lower().fmpq())))
                facts.append(Cmp("<=", symbol, _numeral(value.upper().fmpq())))
        return facts


def same_sides(a: Cmp, b: Cmp) -> bool:
    return a.parts in (b.parts, b.parts[::-1])


def _numeral(value: fmpq) -> Term:
    return numeral(fraction(value))
