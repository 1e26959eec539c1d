"""The outline of evidence: witnesses, facts about functions, and cases, each with few formulas."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, product, takewhile

from uapc.arithmetic import expressions as ex
from uapc.arithmetic import normal_form, solver, subqueries
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import facts, refinement
from uapc.arithmetic.normal_form import tree_of
from uapc.arithmetic.proposing import trials
from uapc.arithmetic.proposing.drafts import Draft
from uapc.arithmetic.proposing.quantifiers import with_witnesses
from uapc.check import terms as t
from uapc.check.arithmetic import evidence
from uapc.check.arithmetic.evidence import Evidence, State
from uapc.check.errors import Refused

_tried: dict[tuple[t.Formula, ...], Evidence] = ex.memo()
_negations: dict[Expr, list[Expr]] = ex.memo()


class Planner:
    """Writes evidence. A fresh Z3 has answered all its questions, unless `guessed`."""

    def __init__(self, may_guess: bool) -> None:
        self._may_guess, self.guessed = may_guess, False

    def against(self, formulas: Sequence[t.Formula], rewriting: bool) -> Evidence | None:
        """`rewriting` says that the formulas are like `a=b, P(a), !P(b)`."""
        with suppress(Refused):  # the formulas are beyond the limits of the checker
            draft = Draft(evidence.start(formulas))
            drafts = _rewritten(draft) if rewriting else ()
            if found := next(filter(None, map(_clash, chain([draft], drafts))), None):
                return found
            draft = with_witnesses(_with_facts(with_witnesses(draft)))
            if draft.pieces and (found := self._state(draft.state)):
                return draft.closed(*found)
        return None

    def _state(self, state: State) -> Evidence | None:
        if isinstance(state[-1], t.Or) and subqueries.cases_of(Draft(state).pieces or [ex.TRUE]):
            reasons = tuple(takewhile(bool, map(self._case, cases := Draft(state).cases())))
            return (("cases", *reasons),) if len(reasons) == len(cases) else None
        if found := _tried.get(key := tuple(state)):
            return found
        if self._may_guess and (found := trials.guess(state)):
            self.guessed = True
        elif found := trials.Trials(state).run():
            _tried[key] = found
        return found

    def _case(self, draft: Draft) -> Evidence | None:
        if found := _clash(draft):
            return found
        if core := solver.core_without_facts(draft.state):
            draft = draft.keeping(draft.state[index] for index in sorted(core))
        found = self._state(draft.state)
        return found and draft.closed(*found)


def _clash(draft: Draft) -> Evidence | None:
    """The search's expressions are quicker to compare, so they pick the formulas to try."""
    seen = [normal_form.normalise(formula) for formula in draft.state]
    held = {ex.TRUE, *(piece for whole in seen for piece in ex.operands(whole, "and"))}
    for index, whole in enumerate(seen):
        if whole not in _negations:
            _negations[whole] = ex.operands(ex.negation(whole), "and")
        if held.issuperset(_negations[whole]):
            with suppress(Refused):
                denied = draft.state[index]  # without quantifiers, Z3 can take the whole state
                wanted = evidence.start([t.Not(denied)]) if denied.writes else []
                found = _with_evident(wanted, draft)
                list(evidence.follow(found.state, (("clash", index),)))
                return found.closed(("clash", index))
    return None


def _with_evident(wanted: State, draft: Draft) -> Draft:
    """Add formulas such as `0<=0`, which the search takes for `true` and the checker does not."""
    known = {t.TRUE, *draft.state}
    for formula in wanted:
        if formula not in known and normal_form.normalise(formula) is ex.TRUE:
            draft = draft.having(formula, partial(_by_itself, t.Not(formula)))
    return draft


def _by_itself(denial: t.Formula, draft: Draft) -> Evidence:
    alone = draft.keeping(evidence.start([denial]))
    if (found := trials.Trials(alone.state).run()) is None:
        raise Refused("Z3 does not confirm what the search takes for true")
    return alone.closed(*found)


def _rewritten(draft: Draft) -> Iterator[Draft]:
    indices = range(len(draft.state))
    for index, backwards in product(indices, (False, True)):
        with suppress(Refused):
            yield draft.then("rewrite", index, backwards, *indices)


def _with_facts(draft: Draft) -> Draft:
    for fact in reversed(refinement.facts_that_refuted(draft.pieces)):
        step = facts.steps[fact]
        draft = draft.then(*(tree_of(part) if isinstance(part, Expr) else part for part in step))
    return draft
