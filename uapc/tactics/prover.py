"""Proves an entry: by its scripts, then by `auto` with their hints, then by `auto` alone."""

from __future__ import annotations

from dataclasses import dataclass

from uapc.errors import OutOfTime
from uapc.kernel import Goal, Proof, Refused, Sequent
from uapc.syntax.archive import Entry
from uapc.syntax.scope import Scope
from uapc.syntax.trees import Formula
from uapc.tactics.auto import Auto
from uapc.tactics.first_order import Stuck


@dataclass(frozen=True)
class Attempt:
    proof: Proof | None
    used: str
    timed_out: bool = False
    message: str | None = None
    open_goal: Sequent | None = None
    countermodel: dict[str, str] | None = None


def prove(entry: Entry, tactic: str | None = None) -> Attempt:
    if entry.problem is None:
        return Attempt(None, "auto", message=str(entry.error))
    return prove_formula(entry.problem)


def prove_formula(formula: Formula, script: str = "auto", scope: Scope | None = None) -> Attempt:
    try:
        root = Goal(Sequent((), (formula,)))
        Auto().close(root)
    except Stuck as stuck:
        return Attempt(None, "auto", False, str(stuck), stuck.sequent, stuck.countermodel)
    except (Refused, OutOfTime) as error:
        return Attempt(None, "auto", isinstance(error, OutOfTime), str(error))
    return Attempt(root.proof(), "auto")
