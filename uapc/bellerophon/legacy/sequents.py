"""Legacy tactics for names, quantifiers and lemmas."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from uapc import kernel
from uapc.auto.automation import Auto
from uapc.bellerophon.language.labels import labelled
from uapc.bellerophon.legacy.registry import legacy
from uapc.bellerophon.library import TACTICS
from uapc.bellerophon.library.equations import expand_cases, name_term
from uapc.bellerophon.library.registry import Results, Use
from uapc.bellerophon.library.sequents import instantiate
from uapc.check.terms import Exists, Forall, mask
from uapc.kernel import Goal, Refused
from uapc.tactics import steps
from uapc.tactics.basics import constant_positions, new_name

legacy("absExp minmax")(expand_cases)
legacy("existsR")(partial(instantiate, rename=False))


@legacy("abbrv")
def abbreviate(use: Use) -> Results:
    name = use.variable(1) if use.has(1) else new_name("abbrv", use.goal.sequent)
    return [name_term(use.goal, use.term(0), name, use.view)]


@legacy("existsRmon allLmon")
def monotone_with_constant_context(use: Use) -> Results:
    if not isinstance(use.target, Exists if use.at > 0 else Forall):
        raise Refused("expected ∃ on the right or ∀ on the left")
    keep = constant_positions(use.goal.sequent, use.at, mask(use.target.var))
    weaker, show = use.apply(kernel.monotone(use.at, (0,), use.formula(), keep))
    return labelled([weaker, steps.move_last(show, 1)], "Use", "Show")


@legacy("useLemma")
def use_lemma(use: Use) -> Results:
    """With a second argument, whatever it says, `auto` goes on."""
    results = TACTICS["useLemma"].run(replace(use, strings=use.strings[:1]))
    goals = [result if isinstance(result, Goal) else result.goal for result in results]
    return [goal for goal in goals if not (use.has(1) and Auto().proves(goal))]
