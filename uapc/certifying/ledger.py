"""The certificate of one entry, which grows as the checker accepts its lemmas and claims."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from uapc.arithmetic import deadline
from uapc.arithmetic.proposing import propose
from uapc.check.arithmetic.evidence import pieces
from uapc.check.checker import Checker, Core, Derivation
from uapc.check.errors import Refused
from uapc.check.mutation import Claim
from uapc.check.terms import Formula, Term
from uapc.errors import InternalError
from uapc.kernel import AnyProof, ConditionalProof, NotValid, Sequent, Step
from uapc.kernel.operations import SEARCHING, cofactor_terms
from uapc.kernel.rules import Premises
from uapc.kernel.table import expanding

Levels = tuple[int | None, ...]
Prove = Callable[[Sequent, Premises, Levels], None]
"""Closes a goal with a function that applies steps. The levels are those of `Claim.cases`."""

_LEMMA_SECONDS = 60.0
"""For checking a lemma that comes with its evidence."""


@dataclass
class Accepted:
    """A claim with all that the checker needed for it."""

    claim: Claim
    cases: list[list[tuple[int, Step]]] = field(default_factory=list)
    refutations: dict[Core, Any] = field(default_factory=dict)
    cofactors: dict[tuple[Term, tuple[Term, ...]], tuple[Term, ...]] = field(default_factory=dict)


class _Supplied(Checker):
    """The checker, with each lemma offered to it just before a rule asks for it."""

    def __init__(self) -> None:
        super().__init__()
        self._evidence: dict[Core, Any] = {}
        self._cofactors: dict[tuple[Term, tuple[Term, ...]], tuple[Term, ...]] = {}
        self.record: Accepted
        self.proposed: dict[Formula, dict[Core, Any]] = {}
        """Lemmas from elsewhere with their evidence, under the last formula of their core."""
        self.proposed_cofactors: dict[tuple[Term, tuple[Term, ...]], tuple[Term, ...]] = {}

    def core_among(self, formulas: Sequence[Formula]) -> Core | None:
        core = super().core_among(formulas)
        if core is None:
            self._offer_refutation(formulas)
            core = super().core_among(formulas)
        if core is not None:
            self.record.refutations[core] = self._evidence[core]
        return core

    def _offer_refutation(self, formulas: Sequence[Formula]) -> None:
        for core, evidence in self._proposed_against(formulas):
            with suppress(Refused):
                self.add_refutation(core, evidence, min(_LEMMA_SECONDS, deadline.remaining()))
                self._evidence[core] = evidence
                return
        if lemma := propose(formulas, self.add_refutation):
            self._evidence[lemma[0]] = lemma[1]
            return
        deadline.check()
        with deadline.within(0):
            SEARCHING.require_refuted(formulas)  # it may remember a countermodel
        raise NotValid

    def _proposed_against(self, formulas: Sequence[Formula]) -> Iterator[tuple[Core, Any]]:
        """Each is offered once."""
        found = dict.fromkeys(pieces(formulas) if self.proposed else ())
        for piece in found:
            for core in list(self.proposed.get(piece, ())):
                if all(one in found for one in core):
                    yield core, self.proposed[piece].pop(core)

    def cores(self) -> list[Core]:
        return list(self._evidence)

    def in_ideal(self, member: Term, ideal: tuple[Term, ...]) -> bool:
        if proposed := self.proposed_cofactors.pop((member, ideal), None):
            with suppress(Refused):
                self.add_cofactors(member, ideal, proposed)
                self._cofactors[member, ideal] = proposed
        by = self._cofactors.get((member, ideal)) or cofactor_terms(member, ideal)
        if by is not None:
            if not super().in_ideal(member, ideal):
                self.add_cofactors(member, ideal, by)
            self.record.cofactors[member, ideal] = by
        return super().in_ideal(member, ideal)


class Ledger:
    """Claims share their lemmas. `on_accept` hears of each claim that the checker accepts."""

    def __init__(self, on_accept: Callable[[Accepted], None] | None = None) -> None:
        self._checker, self._watchers = _Supplied(), [on_accept] if on_accept else []

    @contextmanager
    def watched_by(self, on_accept: Callable[[Accepted], None]) -> Iterator[None]:
        self._watchers.append(on_accept)
        try:
            yield
        finally:
            self._watchers.remove(on_accept)

    def propose(self, refutations: Iterable[Any], cofactors: Iterable[Any]) -> None:
        """Lemmas as in a certificate. Each is checked when a goal needs it, before any search."""
        for core, evidence in refutations:
            self._checker.proposed.setdefault(core[-1], {})[core] = evidence
        for member, ideal, by in cofactors:
            self._checker.proposed_cofactors[member, ideal] = by

    def cores(self) -> list[Core]:
        """Those of the lemmas that the checker has accepted."""
        return self._checker.cores()

    def recheck(self, claim: Claim, cases: list[list[tuple[int, Step]]]) -> list[Sequent]:
        """Have the checker take the steps of a claim in a certificate. It gives the holes."""
        record, pending = Accepted(claim, cases), iter(cases)

        def case(derivation: Derivation, _: Levels) -> None:
            for number, step in next(pending, ()):
                deadline.check()
                self._checker.record = record
                derivation.apply(number, step)

        holes = self._checker.holes_of(claim, case)
        self._announce(record)
        return holes

    def _announce(self, record: Accepted) -> None:
        for watcher in self._watchers:
            watcher(record)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)

    def certify(self, claim: Claim, prove: Prove, assumed: Iterable[Sequent] = ()) -> None:
        """Return only if the checker accepts a claim, with no holes but the `assumed` goals.

        A `NotValid` without a countermodel says that a leaf got no answer.
        """
        record = Accepted(claim)

        def case(derivation: Derivation, levels: Levels) -> None:
            root, steps = derivation.open[0], list[tuple[int, Step]]()
            numbers = {id(root): [0]}

            def primitive(goal: Sequent, step: Step) -> list[Sequent]:
                deadline.check()  # this may run other work, which may use this ledger
                self._checker.record = record
                number = numbers[id(goal)].pop()
                found = derivation.apply(number, step)
                steps.append((number, step))
                for premise in found:
                    numbers.setdefault(id(derivation.open[premise]), []).append(premise)
                return [derivation.open[premise] for premise in found]

            prove(root, expanding(primitive), levels)
            record.cases.append(steps)

        if not set(self._checker.holes_of(claim, case)) <= set(assumed):
            raise Refused("it assumes a goal that the original proof does not")
        self._announce(record)


_current: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


def current() -> Ledger:
    """The ledger of the entry that is being worked on, or else a new one."""
    return _current.get() or Ledger()


def in_preorder(root: Sequent, steps: Iterable[Step], apply: Premises) -> None:
    pending = [root]
    for step in steps:
        pending += reversed(apply(pending.pop(), step))


def confirm(proof: AnyProof) -> None:
    """Have the checker accept the proof of a formula. `NotValid` says that a leaf failed there."""
    if proof.conclusion.left or len(proof.conclusion.right) != 1:
        raise InternalError("only the proof of a single formula can be confirmed")

    def prove(root: Sequent, apply: Premises, _: Levels) -> None:
        in_preorder(root, (node.step for node in proof.nodes), apply)

    assumed = proof.assumed if isinstance(proof, ConditionalProof) else ()
    current().certify(Claim(proof.conclusion.right[0]), prove, assumed)
