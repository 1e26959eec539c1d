"""Finding the invariants of an ODE whose annotations, if it has any, are not enough."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from uapc.check.terms import Formula, conjunction, conjuncts
from uapc.kernel import Goal, Refused
from uapc.ode.formulas import negation_normal
from uapc.ode.search.barriers import BarrierSearch
from uapc.ode.search.candidates import Candidates
from uapc.ode.search.saturation import Chain, Cut
from uapc.ode.simulation import Simulation
from uapc.ode.steps.boundaries import by_cofactors
from uapc.ode.steps.effort import Effort, Method
from uapc.ode.steps.invariance import by_domain, by_invariance
from uapc.ode.steps.old_values import old_terms
from uapc.ode.steps.shapes import assumptions, claimed_ode
from uapc.tactics.shapes import invented

_deeply = partial(by_invariance, depth=2)
_SECONDS_PER_COUNTERMODEL = 0.5
_MAX_TOGETHER = 6


class Discovery:
    """The search for one box. What it has computed serves again in a round with more time."""

    def __init__(self, goal: Goal, at: int) -> None:
        self._ode, post = claimed_ode(goal, at)
        self.runs = Simulation(goal.sequent.put(at), self._ode, post)
        facts = assumptions(goal.sequent)
        targets = dict.fromkeys(conjuncts(invented(negation_normal(post))))
        self._targets = [Candidates(self._ode, facts, target, self.runs) for target in targets]
        self._barriers: dict[Formula, tuple[list[Cut], Iterator[Cut]]] = {}

    def prove(self, goal: Goal, at: int, effort: Effort) -> None:
        """Close the goal, which may have gained cuts since the search began, or refuse."""
        chain = Chain(goal.sequent, at, effort)
        pending = [one for one in self._targets if not self._by_candidates(chain, one)]
        for one in pending:
            if not _reach(chain, one.target) and not self._by_barrier(chain, one):
                raise Refused("no invariant was found")
        last: Method = by_domain
        if [cut.formula for cut in chain.cuts[-1:]] == [one.target for one in self._targets]:
            last = chain.cuts.pop().method  # no need to cut in a copy of the postcondition
        chain.prove(goal, at, Cut(claimed_ode(goal, at)[1], last))

    def _by_candidates(self, chain: Chain, candidates: Candidates) -> bool:
        if _reach(chain, candidates.target):
            return True
        rest: list[Cut] = []
        for stage in candidates.stages():
            known = len(chain.cuts)
            fresh = chain.saturate([Cut(formula) for formula in stage])
            if len(chain.cuts) > known:
                if _reach(chain, candidates.target):
                    return True
                known, rest = len(chain.cuts), chain.saturate(rest + fresh)
            else:
                rest += fresh
            chain.saturate(self._together(chain, fresh))
            if len(chain.cuts) > known and _reach(chain, candidates.target):
                return True
        return False

    def _together(self, chain: Chain, cuts: Sequence[Cut]) -> list[Cut]:
        """The conjunction of those that hold at the start, as each may keep the others true."""
        formulas = [cut.formula for cut in cuts if not old_terms(cut.formula)]
        formulas = [formula for formula in formulas if chain.starts_with(formula)]
        return [Cut(conjunction(formulas), _deeply)] if 1 < len(formulas) <= _MAX_TOGETHER else []

    def _by_barrier(self, chain: Chain, candidates: Candidates) -> bool:
        target = candidates.target
        if target not in self._barriers:
            self._barriers[target] = [], self._found_barriers(chain, candidates)
        earlier, more = self._barriers[target]

        def works(cut: Cut) -> bool:
            return not chain.saturate([cut]) and _reach(chain, target)

        if any(map(works, earlier)):
            return True
        for cut in more:
            earlier.append(cut)
            if works(cut):
                return True
        return False

    def _found_barriers(self, chain: Chain, candidates: Candidates) -> Iterator[Cut]:
        """Barriers within the domain that the cuts so far have narrowed."""
        ode, _ = claimed_ode(*chain.assuming([c for c in chain.cuts if not old_terms(c.formula)]))
        if not candidates.equations or not self.runs.can_compute(ode.domain):
            return
        search = BarrierSearch(ode, candidates.equations, candidates.target, self.runs)
        for formula, cofactor in search.found(_SECONDS_PER_COUNTERMODEL):
            yield Cut(formula, partial(by_cofactors, guesses=[cofactor]))


def _reach(chain: Chain, target: Formula) -> bool:
    return not chain.saturate([Cut(target, _deeply)])
