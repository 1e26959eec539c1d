"""How a rule is written, and how one step is checked.

A rule is a function from a conclusion to its premises. It is sound if valid premises make the
conclusion valid. Every choice, such as a new name, is an argument, so a step fits similar goals.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, Concatenate, Generic, ParamSpec, get_type_hints

from uapc.check.errors import Refused
from uapc.check.rules.operations import Operations
from uapc.check.rules.sequent import Path, Place, Sequent
from uapc.check.terms import Formula, Program
from uapc.check.wellformed import HasType, has_type, require_wellformed

P = ParamSpec("P")


@dataclass(frozen=True, slots=True)
class Step:
    """A rule with its arguments. It holds no sequent, so it can be applied to a mutated one."""

    rule: str
    arguments: Mapping[str, Any]

    def __post_init__(self) -> None:
        object.__setattr__(self, "arguments", MappingProxyType(dict(self.arguments)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Step, (self.rule, dict(self.arguments))

    def map_hints(self, visit: Callable[[Any], Any]) -> "Step":
        """Replace each formula or program that this step brings into the proof."""

        def go(value: Any) -> Any:
            if type(value) is tuple and value and type(value[0]) is not int:
                return tuple(map(go, value))
            return visit(value) if isinstance(value, Formula | Program) else value

        new = {name: old if name == "heads" else go(old) for name, old in self.arguments.items()}
        return Step(self.rule, new)


@dataclass(frozen=True)
class Rule(Generic[P]):
    """Calling it with the arguments of its function, from the third on, gives a `Step`."""

    function: Callable[..., Any]
    kind: str

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Step:
        if len(args) > len(self.parameters):
            raise TypeError(f"{self.function.__name__} has {len(self.parameters)} arguments")
        arguments = dict(zip(self.parameters, args, strict=False), **kwargs)
        return Step(self.function.__name__, arguments)

    @cached_property
    def parameters(self) -> dict[str, HasType]:
        own = list(inspect.signature(self.function).parameters)[2:]
        types = {"at": int, "path": Path, **get_type_hints(self.function)}
        names = ["at", "path", *own] if self.kind == "rewrite" else own
        return {name: has_type(types[name]) for name in names}

    def require_arguments(self, arguments: Mapping[str, Any]) -> None:
        for name, value in arguments.items():
            if type(name) is not str or name not in self.parameters:
                raise Refused(f"there is no argument {name}")
            if not self.parameters[name](value):
                raise Refused(f"the argument {name} cannot be this {type(value).__name__}")
            require_wellformed(value)
        required = len(self.parameters) - len(self.function.__defaults__ or ())
        for name in list(self.parameters)[:required]:
            if name not in arguments:
                raise Refused(f"the argument {name} is missing")

    def premises(self, goal: Sequent, ops: Operations, arguments: Any) -> Sequence[Sequent]:
        if self.kind == "rule":
            return list(self.function(goal, ops, **arguments))
        rest = dict(arguments)
        at, path = rest.pop("at"), rest.pop("path")
        return [goal.put_inside(at, path, self.function(goal.place(at, path), ops, **rest))]


def rule(function: Callable[Concatenate[Sequent, Operations, P], Sequence[Sequent]]) -> Rule[P]:
    return Rule(function, "rule")


def rewrite(
    function: Callable[Concatenate[Place, Operations, P], Formula],
) -> "Rule[Concatenate[int, Path, P]]":
    """A rule that replaces a subformula. Its steps begin with a position and a path.

    The function gives an equivalent formula, or one that suffices at the polarity of the place.
    """
    return Rule(function, "rewrite")
