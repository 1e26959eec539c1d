"""Every rule that a proof may use, and the premises that a step leaves."""

from __future__ import annotations

from collections.abc import Sequence
from types import MappingProxyType

from uapc.check.rules import table
from uapc.check.rules.sequent import Sequent
from uapc.kernel.derived import liveness, modal, propositional
from uapc.kernel.operations import SEARCHING
from uapc.kernel.rules import Derived, Premises, Step

RULES = MappingProxyType(table.rules_in(liveness, modal, propositional) | table.RULES)


def premises(goal: Sequent, step: Step) -> Sequence[Sequent]:
    """Sequents from which a well-formed goal follows by a step, going by the search's Z3."""
    rule = table.rule_of(step, RULES)
    if isinstance(rule, Derived):
        return rule.expand(goal, step.arguments, premises)
    return rule.premises(goal, SEARCHING, step.arguments)


def expanding(primitive: Premises) -> Premises:
    """Extend a way to take primitive steps to the derived ones, which the kernel has accepted."""

    def apply(goal: Sequent, step: Step) -> Sequence[Sequent]:
        rule = RULES[step.rule]
        if isinstance(rule, Derived):
            return rule.expand(goal, step.arguments, apply)
        return primitive(goal, step)

    return apply


def rule_names() -> list[str]:
    return sorted(RULES)
