"""The checker's rules as the search uses them, and the rules that are derived from them.

A *derived* rule is a small tactic that shows as one step. Each step that it takes is checked.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Concatenate, ParamSpec, get_type_hints

from uapc.check.errors import Refused
from uapc.check.rules.sequent import Sequent
from uapc.check.rules.steps import Rule
from uapc.check.rules.steps import Step as Step
from uapc.check.wellformed import HasType, has_type

P = ParamSpec("P")
ASSUMED = "assume_arithmetic"
Premises = Callable[[Sequent, Step], Sequence[Sequent]]


class Derived(Rule[P]):
    @cached_property
    def parameters(self) -> dict[str, HasType]:
        types = get_type_hints(self.function)
        names = list(inspect.signature(self.function).parameters)[1:]
        return {name: has_type(types[name]) for name in names}

    def expand(self, goal: Sequent, arguments: Any, inner: Premises) -> list[Sequent]:
        """`inner` gives the premises of the steps that the rule takes."""
        return derive(goal, lambda start: self.function(start, **arguments), inner)


def derived(function: Callable[Concatenate[Subgoal, P], Sequence[Subgoal]]) -> Derived[P]:
    """Make a rule of a function that applies other steps, and lists the goals that are left."""
    return Derived(function, "derived")


class Subgoal:
    """A goal inside a derived rule."""

    __slots__ = ("_open", "_premises", "_sequent")

    def __init__(self, sequent: Sequent, inner: Premises, still_open: set[Subgoal]) -> None:
        self._sequent, self._premises, self._open = sequent, inner, still_open
        still_open.add(self)

    @property
    def sequent(self) -> Sequent:
        return self._sequent

    def apply(self, step: Step) -> list[Subgoal]:
        # Whoever reads the proof has to see its arithmetic and what it assumes.
        if step.rule in ("qe", ASSUMED):
            raise Refused(f"a derived rule cannot use {step.rule}")
        found = self._premises(self._sequent, step)
        self._open.discard(self)
        return [Subgoal(sequent, self._premises, self._open) for sequent in found]


def derive(
    goal: Sequent, tactic: Callable[[Subgoal], Sequence[Subgoal]], inner: Premises
) -> list[Sequent]:
    """The goals that a tactic leaves open, in the order in which it lists them."""
    still_open: set[Subgoal] = set()
    listed = list(tactic(Subgoal(goal, inner, still_open)))
    if any(type(one) is not Subgoal for one in listed) or set(listed) != still_open:
        raise Refused("a derived rule must list exactly the goals that it leaves open")
    return [one.sequent for one in listed]
