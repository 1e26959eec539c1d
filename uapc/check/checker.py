"""The checker. It takes lemmas of arithmetic, and then claims with their steps."""

from collections.abc import Callable, Sequence

from uapc.check.arithmetic import evidence
from uapc.check.arithmetic.polynomials import Ring
from uapc.check.errors import Refused
from uapc.check.mutation import Claim
from uapc.check.printer import show
from uapc.check.rules.operations import Operations
from uapc.check.rules.sequent import Sequent
from uapc.check.rules.steps import Step
from uapc.check.rules.table import rule_of
from uapc.check.terms import Formula, Term
from uapc.check.wellformed import require_typed, require_wellformed

Core = tuple[Formula, ...]
"""Formulas that cannot all hold."""


class Derivation:
    """The proof of one formula. Goals are numbered as they arise, and the formula is goal 0."""

    def __init__(self, formula: Formula, ops: Operations) -> None:
        self.open = {0: Sequent((), (formula,))}
        self.holes: list[Sequent] = []
        self._ops, self._count = ops, 1

    def apply(self, number: int, step: Step) -> range:
        """Close a goal by a step, and give the numbers of its premises."""
        if number not in self.open:
            raise Refused(f"there is no open goal {number}")
        found = rule_of(step).premises(self.open[number], self._ops, step.arguments)
        goal = self.open.pop(number)
        self.holes += [goal] if step.rule == "assume_arithmetic" else []
        numbers = range(self._count, self._count + len(found))
        self._count = numbers.stop
        self.open.update(zip(numbers, found, strict=True))
        return numbers


class Checker(Operations):
    """It answers the rules' questions of arithmetic from the lemmas that it has accepted."""

    def __init__(self) -> None:
        self._cores: dict[Formula, list[Core]] = {}
        self._memberships: set[tuple[Term, tuple[Term, ...]]] = set()

    def add_refutation(self, core: Core, proof: evidence.Evidence, seconds: float) -> None:
        require_typed(core, Core)
        require_wellformed(proof)
        evidence.require_refuted(core, proof, seconds)
        self._cores.setdefault(core[-1], []).append(core)

    def add_cofactors(self, member: Term, ideal: tuple[Term, ...], by: tuple[Term, ...]) -> None:
        require_typed((member, *ideal, *by), tuple[Term, ...])
        of = Ring([member, *ideal, *by]).polynomial
        if of(member) != sum(of(g) * of(p) for g, p in zip(by, ideal, strict=False)):
            raise Refused(f"the cofactors do not give {show(member)}")
        self._memberships.add((member, tuple(ideal)))

    def core_among(self, formulas: Sequence[Formula]) -> Core | None:
        pieces = dict.fromkeys(evidence.pieces(formulas))
        candidates = (core for piece in pieces for core in self._cores.get(piece, ()))
        return next((core for core in candidates if all(one in pieces for one in core)), None)

    def require_refuted(self, formulas: Sequence[Formula]) -> None:
        if self.core_among(formulas) is None:
            raise Refused("no lemma of arithmetic closes this goal")

    def in_ideal(self, member: Term, ideal: tuple[Term, ...]) -> bool:
        return (member, ideal) in self._memberships

    def holes_of(
        self, claim: Claim, prove: Callable[[Derivation, tuple[int | None, ...]], None]
    ) -> list[Sequent]:
        """Check a claim. `prove` takes the steps of each case, and is told its levels."""
        holes = []
        for formula, levels in claim.cases():
            prove(derivation := Derivation(formula, self), levels)
            if derivation.open:
                raise Refused(f"goal {min(derivation.open)} is left open")
            holes += derivation.holes
        return holes
