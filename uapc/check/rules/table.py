"""All the rules that the checker knows."""

from collections.abc import Mapping
from types import MappingProxyType, ModuleType
from typing import Any

from uapc.check.errors import Refused
from uapc.check.rules import (
    axioms,
    congruence,
    differentials,
    invariants,
    liveness,
    odes,
    programs,
    propositional,
    quantifiers,
    solutions,
    uniform,
)
from uapc.check.rules.steps import Rule, Step


def rules_in(*modules: ModuleType) -> dict[str, Rule[Any]]:
    found = (value for module in modules for value in vars(module).values())
    return {one.function.__name__: one for one in found if isinstance(one, Rule)}


RULES = MappingProxyType(
    rules_in(propositional, quantifiers, congruence, uniform, axioms, programs)
    | rules_in(odes, differentials, solutions, invariants, liveness)
)


def rule_of(step: Step, rules: Mapping[str, Rule[Any]] = RULES) -> Rule[Any]:
    """The rule of a step whose arguments fit it."""
    if type(step) is not Step or type(step.rule) is not str or step.rule not in rules:
        raise Refused("expected a step of one of the rules")
    rules[step.rule].require_arguments(step.arguments)
    return rules[step.rule]
