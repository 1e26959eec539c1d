"""How a rule is written, and how a step is checked.

A *primitive* rule is a trusted function from a conclusion to its premises. A *derived* rule is a
small tactic that shows as one step: the kernel checks each step that it takes.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Concatenate, ParamSpec, get_type_hints

from uapc.check.terms import Formula, Node, Term
from uapc.kernel.operations import Operations
from uapc.kernel.sequent import Path, Place, Refused, Sequent
from uapc.kernel.wellformed import HasType, has_type, require_wellformed

P = ParamSpec("P")
ASSUMED = "assume_arithmetic"


@dataclass(frozen=True, slots=True)
class Step:
    """A rule with its arguments. It holds no sequent, so it can be applied to a mutated one."""

    rule: str
    arguments: Mapping[str, Any]

    def __post_init__(self) -> None:
        object.__setattr__(self, "arguments", MappingProxyType(dict(self.arguments)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Step, (self.rule, dict(self.arguments))

    def map_hints(self, visit: Callable[[Any], Any]) -> Step:
        """Replace each formula or statement that this step brings into the proof."""
        names = [name for name in RULES[self.rule].hints if self.arguments.get(name) is not None]
        if not names:
            return self

        def go(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(go(item) for item in value)
            return (
                visit(value) if isinstance(value, Node) and not isinstance(value, Term) else value
            )

        return Step(self.rule, {**self.arguments, **{n: go(self.arguments[n]) for n in names}})


@dataclass(frozen=True)
class Rule:
    function: Callable[..., Any]
    kind: str
    """The decorator that made it: "rule", "rewrite" or "derived"."""
    hints: tuple[str, ...]
    """The arguments that bring new atoms into the proof."""

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        own = tuple(inspect.signature(self.function).parameters)
        if self.kind == "derived":
            return own[1:]
        return ("at", "path", *own[2:]) if self.kind == "rewrite" else own[2:]

    @cached_property
    def _required(self) -> frozenset[str]:
        optional = len(self.function.__defaults__ or ())
        return frozenset(self.parameters[: len(self.parameters) - optional])

    @cached_property
    def _types(self) -> dict[str, HasType]:
        types = {"at": int, "path": Path, **get_type_hints(self.function)}
        return {name: has_type(types[name]) for name in self.parameters}

    def require_arguments(self, arguments: Mapping[str, Any]) -> None:
        for name, value in arguments.items():
            if type(name) is not str or name not in self._types:
                raise Refused(f"there is no argument {name}")
            if not self._types[name](value):
                raise Refused(f"the argument {name} cannot be this {type(value).__name__}")
            if type(value) is not int:
                require_wellformed(value)
        if missing := self._required.difference(arguments):
            raise Refused(f"the argument {min(missing)} is missing")

    def premises(
        self, goal: Sequent, ops: Operations, arguments: Mapping[str, Any], inner: Premises
    ) -> Sequence[Sequent]:
        """`inner` gives the premises of the steps that a derived rule takes."""
        if self.kind == "derived":
            return derive(goal, lambda start: self.function(start, **arguments), inner)
        if self.kind == "rule":
            return self.function(goal, ops, **arguments)  # type: ignore[no-any-return]
        rest = dict(arguments)
        at, path = rest.pop("at"), rest.pop("path")
        return [goal.put_inside(at, path, self.function(goal.place(at, path), ops, **rest))]


Premises = Callable[[Sequent, Step], Sequence[Sequent]]
_rules: dict[str, Rule] = {}
_PLAIN = Operations()
_sealed = False
RULES = MappingProxyType(_rules)


def premises(goal: Sequent, step: Step) -> Sequence[Sequent]:
    """Sequents from which a well-formed goal follows by a step."""
    if type(step) is not Step or type(step.rule) is not str or step.rule not in RULES:
        raise Refused("expected a step of one of the kernel's rules")
    chosen = RULES[step.rule]
    chosen.require_arguments(step.arguments)
    return chosen.premises(goal, _PLAIN, step.arguments, premises)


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


def _register(kind: str, hints: tuple[str, ...]) -> Callable[..., Callable[..., Step]]:
    def register(function: Callable[..., Any]) -> Callable[..., Step]:
        name, made = function.__name__, Rule(function, kind, hints)
        if _sealed or name in _rules:
            raise TypeError(f"{name} cannot become a rule of the kernel")
        _rules[name] = made

        def step(*args: Any, **kwargs: Any) -> Step:
            if len(args) > len(made.parameters):
                raise TypeError(f"{name} takes at most {len(made.parameters)} arguments")
            return Step(name, dict(zip(made.parameters, args, strict=False), **kwargs))

        step.__name__, step.__doc__ = name, function.__doc__
        return step

    return register


def rule(
    *hints: str,
) -> Callable[
    [Callable[Concatenate[Sequent, Operations, P], Sequence[Sequent]]], Callable[P, Step]
]:
    """Make a rule of a function from a conclusion to its premises. Calling it then gives a step.

    Every choice, such as a new name, is an argument, so that the step fits similar goals too.
    """
    return _register("rule", hints)


def rewrite(
    *hints: str,
) -> Callable[
    [Callable[Concatenate[Place, Operations, P], Formula]],
    Callable[Concatenate[int, Path, P], Step],
]:
    """Make a rule of an axiom that replaces a subformula. Its steps begin with position and path.

    The function gives an equivalent formula, or one that suffices at the polarity of the place.
    """
    return _register("rewrite", hints)


def derived(
    *hints: str,
) -> Callable[[Callable[Concatenate[Subgoal, P], Sequence[Subgoal]]], Callable[P, Step]]:
    """Make a rule of a function that applies other steps, and lists the goals that are left."""
    return _register("derived", hints)


def seal() -> None:
    """Admit no further rule."""
    global _sealed
    _sealed = True


def rule_names() -> list[str]:
    return sorted(RULES)
