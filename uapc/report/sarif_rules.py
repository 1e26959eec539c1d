"""What a code scanner says about each kind of result."""

from __future__ import annotations

from typing import NamedTuple


class Rule(NamedTuple):
    level: str
    short: str
    full: str
    help: str
    """What to do about it."""


RULES = {
    "not-proved": Rule(
        "error",
        "The entry was not proved.",
        "Neither a script nor automation proved the entry. If the result has a code flow, that is "
        "a checked run which breaks the claim, so the model is wrong. Otherwise it may be right.",
        "With a code flow, follow its steps and mend the model. Without one, add an invariant or a "
        "script, or raise --timeout. `uapc prove` shows the goal that is left open.",
    ),
    "contradictory-assumptions": Rule(
        "warning",
        "The assumptions cannot all hold.",
        "No state satisfies the assumptions, so every claim follows and the proof says nothing.",
        "Mend one of the assumptions that the result points to.",
    ),
    "dead-branch": Rule(
        "warning",
        "A test or a domain is false wherever the proof reaches it.",
        "No run gets past this test or evolution domain, so nothing is shown of what follows it.",
        "Mend the condition, or the assumptions that rule it out, or delete the branch.",
    ),
    "safe-by-domain": Rule(
        "warning",
        "The property follows from an evolution domain alone.",
        "The claim holds whatever the controller does, because a domain drops the unsafe runs.",
        "Keep only physical limits in the domain, and let the controller ensure the property.",
    ),
    "unguarded-divisor": Rule(
        "warning",
        "A set takes away what keeps a divisor from being zero.",
        "The proof holds whatever a quotient by zero is, but the smaller model may make no sense.",
        "Keep the guard with --keep, or take the quotient out of the model as well.",
    ),
    "unused-hint": Rule(
        "note",
        "No optimal set needs this part of an invariant or a cut.",
        "The proof holds with true in its place, under every optimal set.",
        "Delete it from the annotation or the script.",
    ),
    "removable": Rule(
        "note",
        "The proof holds without this atom.",
        "The proof was checked again on the model without this atom.",
        "`uapc apply` writes that model. Take all changes from one set: two sets may not combine.",
    ),
    "weakenable": Rule(
        "note",
        "The proof holds with a weaker form of this atom.",
        "The proof was checked again on the model with the weaker form that the message gives.",
        "`uapc apply` writes that model, and `uapc why` says why the atom cannot go altogether.",
    ),
    "loose-bound": Rule(
        "note",
        "The proof holds with a looser bound.",
        "The proof was checked again with the bound that the message gives, on top of one set.",
        "Move one bound at a time: two together may not hold.",
    ),
    "conditional": Rule(
        "warning",
        "The results for this entry rest on assumed arithmetic.",
        "Z3 gave no answer on some goals that the script closes by arithmetic. They were assumed.",
        "Write them out with --save-assumed, and check that archive in KeYmaera X.",
    ),
    "needed": Rule(
        "note",
        "The model needs this atom.",
        "Without this atom, the minimal model has a checked run that breaks its claim.",
        "Keep it. The code flow shows what it guards against.",
    ),
    "open": Rule(
        "note",
        "It is not known whether the model needs this atom.",
        "Without this atom, neither a proof of the minimal model nor a run against it was found.",
        "Raise --timeout, or remove the atom and give the model another invariant or script.",
    ),
    "stuck": Rule(
        "warning",
        "A run comes to a state in which the loop's body has no run.",
        "The model is safe in that state only because it stops. The code flow is a run into it.",
        "Give the controller a choice for that state, or close the gap between its guards.",
    ),
    "time-stops": Rule(
        "warning",
        "A run comes to a state after which no time can ever pass.",
        "The claim says nothing of any later time. The code flow is a run into that state.",
        "Reset the clock in each round, and keep only laws of nature in a domain or a later test.",
    ),
    "unchallenged": Rule(
        "warning",
        "The claim holds whatever the controller does.",
        "It holds without the controller's guards, or no run changes what it reads.",
        "Add the plant, the choice or the disturbance that could do harm, or strengthen the claim.",
    ),
    "helpful-environment": Rule(
        "warning",
        "The claim holds only because the environment gets out of the way.",
        "It fails if a value that the environment picks merely stays. The code flow is such a run.",
        "Let the value stay, with ++ ?true; and strengthen the controller's guard.",
    ),
}
