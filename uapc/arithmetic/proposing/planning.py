"""The outline of evidence: witnesses, facts about functions, and cases, each with few formulas."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from uapc.arithmetic import attempts, solver, subqueries
from uapc.arithmetic import expressions as ex
from uapc.arithmetic.expressions import Expr
from uapc.arithmetic.functions import facts, refinement
from uapc.arithmetic.normal_form import tree_of
from uapc.arithmetic.proposing.drafts import Draft
from uapc.arithmetic.proposing.quantifiers import with_witnesses
from uapc.arithmetic.proposing.trials import Trials
from uapc.check import terms as t
from uapc.check.arithmetic import evidence
from uapc.check.arithmetic.evidence import Evidence, State
from uapc.check.errors import Refused

_FEW = 40
"""Of formulas in a state that is searched for a clash."""

_found: dict[tuple[t.Formula, ...], Evidence] = ex.memo()


def evidence_against(formulas: Sequence[t.Formula]) -> Evidence | None:
    """Evidence whose questions a fresh Z3 has answered, or which are linear."""
    with suppress(Refused):  # the formulas are beyond the limits of the checker
        draft = Draft(evidence.start(formulas))
        if found := _clash(draft) or _clash_after_rewriting(draft):
            return found
        draft = with_witnesses(_with_facts(with_witnesses(draft)))
        if found := _against(draft.state):
            return draft.closed(*found)
    return None


def _clash(draft: Draft) -> Evidence | None:
    for index in range(len(draft.state))[: -_FEW - 1 : -1]:
        if evidence.clashes(draft.state, index):
            return draft.closed(("clash", index))
    return None


def _clash_after_rewriting(draft: Draft) -> Evidence | None:
    """For `a=b, P(a), !P(b)`, which is what rewriting leaves to be shown."""
    if draft.pieces and attempts.is_linear(draft.pieces):
        return None
    indices = range(len(draft.state))
    equations = [i for i in indices if draft.state[i].head == "="]
    for index in equations if len(equations) <= 2 else equations[:1] + equations[-1:]:
        for backwards in (False, True):
            with suppress(Refused):
                rewritten = draft.then("rewrite", index, backwards, *indices)
                if evidence.clashes(rewritten.state, last := len(rewritten.state) - 1):
                    return rewritten.closed(("clash", last))
    return None


def _with_facts(draft: Draft) -> Draft:
    for fact in reversed(refinement.facts_that_refuted(draft.pieces)):
        step = facts.steps[fact]
        draft = draft.then(*(tree_of(part) if isinstance(part, Expr) else part for part in step))
    return draft


def _against(state: State) -> Evidence | None:
    key = tuple(state)
    if key not in _found and (found := _by_cases(state) or _by_z3(state)):
        _found[key] = found
    return _found.get(key)


def _by_cases(state: State) -> Evidence | None:
    """Divide a state where the search divides a query."""
    pieces, last = Draft(state).pieces, len(state) - 1
    if not (isinstance(state[last], t.Or) and pieces and subqueries.cases_of(pieces)):
        return None
    reasons = []
    for case in evidence.cases(state, last):
        draft = Draft(case)
        if evidence.clashes(case, len(case) - 1):
            reasons.append(draft.closed(("clash", len(case) - 1)))
            continue
        if core := solver.core_without_facts(case):
            draft = draft.keeping(case[index] for index in sorted(core))
        if not (found := _clash(Draft(draft.state)) or _against(draft.state)):
            return None
        reasons.append(draft.closed(*found))
    return (("cases", last, *reasons),)


def _by_z3(state: State) -> Evidence | None:
    trials = Trials(state)
    return trials.briefly() or trials.at_length()
