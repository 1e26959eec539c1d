"""All the rules that the checker knows."""

from collections.abc import Mapping
from importlib import import_module
from types import MappingProxyType, ModuleType
from typing import Any

from uapc.check.errors import Refused
from uapc.check.rules.steps import Rule, Step


def rules_in(*modules: ModuleType) -> dict[str, Rule[Any]]:
    found = (value for module in modules for value in vars(module).values())
    return {one.function.__name__: one for one in found if isinstance(one, Rule)}


_LOGIC = ("propositional", "quantifiers", "congruence", "uniform", "axioms", "programs")
_ODES = ("odes", "differentials", "solutions", "invariants", "liveness")
RULES = MappingProxyType(rules_in(*(import_module("." + m, __package__) for m in _LOGIC + _ODES)))


def rule_of(step: Step, rules: Mapping[str, Rule[Any]] = RULES) -> Rule[Any]:
    """The rule of a step whose arguments fit it."""
    if type(step) is not Step or type(step.rule) is not str or step.rule not in rules:
        raise Refused("expected a step of one of the rules")
    rules[step.rule].require_arguments(step.arguments)
    return rules[step.rule]
