"""One proof under one set of options, and everything that can be asked of it."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from uapc import certifying
from uapc.analysis import levels
from uapc.analysis.connected_labels import members
from uapc.analysis.labels.facts import Fact, further_facts, option_facts, proof_facts
from uapc.analysis.labels.labelling import LabelledProof, check_options
from uapc.analysis.offering import labelled_under
from uapc.analysis.options import Options
from uapc.analysis.replay import certification as replay
from uapc.analysis.replay.alike import changing_alike
from uapc.analysis.results import Atom, Mutation, MutationSet, OpenLevel, Summary
from uapc.analysis.search.demands import stated_demands
from uapc.analysis.search.lessons import current_tutor
from uapc.analysis.search.program import is_bundled
from uapc.analysis.search.proposals import Answer
from uapc.analysis.search.second_reading import SecondReading
from uapc.analysis.search.strategies import PreferringSearch, make_search
from uapc.analysis.search.summary import Settling, Tally
from uapc.analysis.search.undecided import open_levels, seek_withheld
from uapc.arithmetic import deadline
from uapc.errors import InputError, InternalError, OutOfTime
from uapc.kernel import AnyProof
from uapc.syntax.printer import show
from uapc.syntax.scope import Scope

_PASSES_PER_SET = 3
"""Certifying a set takes about as long as this many passes of labelling."""
_SHARE_OF_LARGE_PROOF = 1 / 6
"""A proof is large if certifying a set takes this share of the time that is left."""


class _Certified(NamedTuple):
    answer: Answer
    found: MutationSet


class Analysis:
    """The analysis of a proof of one formula, under the enclosing `deadline.within`.

    An ATOM in the options that this problem lacks is an error, unless `lenient`: options that are
    meant for several entries are checked against all of them by `check_options`.
    """

    def __init__(
        self,
        proof: AnyProof,
        options: Options | None = None,
        scope: Scope | None = None,
        lenient: bool = False,
        _labelled: LabelledProof | None = None,
    ) -> None:
        if proof.conclusion.left or len(proof.conclusion.right) != 1:
            raise InputError("only the proof of a single formula can be analysed")
        self.proof, self.options, self.scope = proof, options or Options(), scope
        (problem,) = proof.conclusion.right
        if not lenient:
            check_options(self.options, [(problem, scope)])
        started = time.monotonic()
        self.labelled = _labelled or labelled_under(proof, self.options, scope)
        self.atoms: tuple[Atom, ...] = self.labelled.problem.atoms
        self.hints: tuple[Atom, ...] = tuple(self.labelled.hints)
        self.description: list[Fact] = [
            *proof_facts(self.labelled),
            *option_facts(self.labelled, self.options, scope),
        ]
        """The facts that the bundled rules and encodings read."""
        self._replay_seconds = _PASSES_PER_SET * (time.monotonic() - started)
        self.complete = False
        """Whether the last run of `sets` gave every optimal set."""
        self._ledger = certifying.current()
        self._latest: MutationSet | None = None
        self.certified: set[Answer] = set()
        """The answers that replay has passed."""
        self._tally = Tally(self.atoms)
        self._reserve: _Certified | None = None
        self._stopped_at_limit = False
        self._listed_all = False
        """Whether `sets` gave every set that is known to hold, though there may be others."""
        by_datalog = self.options.engine == "datalog"
        self._second_reading = SecondReading(self._given, self.options) if by_datalog else None

    def under(self, options: Options) -> Analysis:
        """The same proof under other options. Only other forms of G make it be labelled again."""
        old, new = ((o.generalize, o.levels, o.rules) for o in (self.options, options))
        labelled = self.labelled if old == new else None
        return Analysis(self.proof, options, self.scope, lenient=True, _labelled=labelled)

    @cached_property
    def facts(self) -> list[Fact]:
        """The description, and all else that a user's rules, encoding or preference may read."""
        further = [*further_facts(self.labelled), *stated_demands(self.description)]
        return list(dict.fromkeys([*self.description, *further]))

    @property
    def _given(self) -> list[Fact]:
        return self.description if is_bundled(self.options) else self.facts

    @cached_property
    def search(self) -> PreferringSearch:
        search = make_search(self.labelled, self._given, self.options)
        search.budget.set_aside(min(2 * self._replay_seconds, deadline.remaining() / 2))
        if tutor := current_tutor():
            tutor(self, search)
        return search

    @cached_property
    def preferred(self) -> list[int]:
        return self.search.preferred()

    def sets(self, limit: int | None = None) -> Iterator[MutationSet]:
        """The optimal sets, each certified by the checker. Running out of time just ends them.

        Shortly before that, the best set is given that is known to hold.
        """
        self.complete = self._listed_all = self._stopped_at_limit = False
        count, whole = 0, True
        with suppress(OutOfTime):
            if self._replay_seconds > _SHARE_OF_LARGE_PROOF * deadline.remaining():
                self._keep_in_reserve()
            for answer in self.search.answers(self.preferred):
                self._stopped_at_limit = count == limit
                if count == limit or (count and not self.search.budget.left()):
                    return
                try:
                    with deadline.within(None if count else self._time_for_first_replay()):
                        found = self._tallied(answer)
                except OutOfTime:  # or Z3 gave no answer
                    deadline.check()
                    whole = False
                    if self.search.budget.left():
                        continue
                    break
                count += 1
                yield found
            self._listed_all = whole
            self.complete = whole and not self.search.in_doubt
            if not count and not whole and not self._reserve:
                unchanged = self.search.as_written()
                yield from () if unchanged is None else [self._tallied(unchanged, optimal=False)]
        if not count and self._reserve and not self._stopped_at_limit:
            yield self._tallied(self._reserve.answer)

    def _keep_in_reserve(self) -> None:
        """Certify a set before the search, which may leave too little time for that."""
        if self._reserve is None and (answer := self.search.by_own_cores()) is not None:
            with suppress(OutOfTime), deadline.within(self._time_for_first_replay()):
                found = self.certify(answer, optimal=False)
                self._reserve = _Certified(answer, found)
                self.certified.discard(answer)  # until it is given

    def _time_for_first_replay(self) -> float | None:
        """All but what the problem as written would need, in case Z3 gives no answer."""
        spare = deadline.remaining() - self._replay_seconds
        return 0.9 * spare if spare > self._replay_seconds else None

    def _tallied(self, answer: Answer, optimal: bool = True) -> MutationSet:
        if self._reserve and answer == self._reserve.answer:
            found = self._latest = self._reserve.found
            self.certified.add(answer)
        else:
            found = self.certify(answer, optimal)
        with self._ledger.in_use():
            alike = changing_alike(self.labelled, found.admitted, self.search.fused_with)
        found = replace(found, alike=alike)
        self._tally.add(m.label for m in found.mutations if m.choice == levels.REMOVE)
        return found

    def open_levels(self) -> tuple[OpenLevel, ...]:
        """After `sets`: the levels that Z3 or the time limit has left open."""
        if self.complete or not self.certified:
            return ()
        # A level may also be in none of the sets because it is not preferred, or not yet listed.
        if not self._stopped_at_limit and not self.preferred:
            with suppress(OutOfTime):
                seek_withheld(self.search, frozenset().union(*self.certified))
        return tuple(open_levels(self.search, self.atoms))

    def certify(self, answer: Answer, optimal: bool = True) -> MutationSet:
        """The set of an answer, once the checker has accepted it."""
        admitted, group_of = self.search.admitted(answer), self.search.fused_with
        if self._second_reading:
            admitted = self._second_reading.output_set(self.search, answer, optimal)
        with self._ledger.in_use():
            claim = replay.certify(self.labelled, admitted, group_of)
        if (claim.formula,) != self.proof.conclusion.right:
            raise InternalError("the set that was certified is not one of the problem")
        self.certified.add(answer)

        def mutations(atoms: Sequence[Atom]) -> Iterator[Mutation]:
            return (levels.mutation_of(atom, admitted[atom.label]) for atom in atoms)

        groups = members([atom.label for atom in self.atoms], group_of)
        self._latest = MutationSet(
            mutations=tuple(m for m in mutations(self.atoms) if m.choice != levels.ID),
            fused=tuple(group for group in groups if len(group) > 1),
            hints=tuple(mutations(self.hints))
            if self.options.calculus in ("tight", "diag")
            else (),
            formula=show(claim.top()),
            certified=not self.labelled.assumed,
            admitted=admitted,
        )
        return self._latest

    @property
    def certificates(self) -> list[AnyProof]:
        """The kernel's proof of the top instance of the latest set, made anew. None before that."""
        if self._latest is None:
            return []
        return [replay.replay_instance(self.labelled, replay.top_instance(self._latest.admitted))]

    def summary(self) -> Summary:
        """Which atoms can go, over all optimal sets, also those that `sets` has not given."""
        if self.complete:
            self._tally.settled.update(self._tally.labels)
            return self._tally.summary()
        try:
            settling = Settling(self.search, self._tally, self.preferred, self.certify)
        except OutOfTime:  # the search could not even begin
            return self._tally.summary()
        return settling.summary(self._listed_all)
