"""What the rules take for granted of every value that enters a proof.

Types are compared exactly. A list could change after it was checked, a subclass could answer each
question differently, and `True` is no position.
"""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.functions import Abbreviation, Description, Pi, Solution, is_closed
from uapc.check.terms import BUILTINS, NEGATED, ODE, Equation, Program
from uapc.check.variables import is_first_order

HasType = Callable[[Any], bool]

TREES = frozenset(
    {
        *(t.Num, t.Var, t.Func, t.Interpreted, t.Neg, t.BinOp, t.Differential),
        *(t.Bool, t.Cmp, t.Pred, t.Sealed, t.Switch, t.Variant, t.Not, t.And, t.Or, t.Imply),
        *(t.Equiv, t.DifferentialFormula, t.Forall, t.Exists, t.Box, t.Diamond, ODE, Equation),
        *(t.Assign, t.AssignAny, t.Test, t.Seq, t.Choice, t.Loop, t.Dual, t.ProgramName),
    }
)
MEANINGS = frozenset({Solution, Abbreviation, Description, Pi})


@cache
def has_type(annotation: Any) -> HasType:
    """The test for a type annotation. Of a tree it tests only the root."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        return lambda value: type(value) is str and value in inner
    if origin in (Union, UnionType):
        options = [has_type(option) for option in inner]
        return lambda value: any(test(value) for test in options)
    if origin is tuple and inner[-1] is ...:
        each = has_type(inner[0])
        return lambda value: type(value) is tuple and all(map(each, value))
    if origin is tuple:
        tests = [has_type(item) for item in inner]
        return lambda value: (
            type(value) is tuple
            and len(value) == len(tests)
            and all(test(item) for test, item in zip(tests, value, strict=True))
        )
    kinds = {kind for kind in TREES | MEANINGS if issubclass(kind, annotation)} or {annotation}
    if annotation is Program:
        kinds.remove(Equation)  # it is a program only inside an ODE
    return lambda value: type(value) in kinds


@cache
def _fields(kind: Any) -> list[tuple[str, HasType]]:
    types = get_type_hints(kind)
    return [(f.name, has_type(types[f.name])) for f in fields(kind) if f.init and not f.kw_only]


def _flaw(node: Any) -> str | None:
    """Why the rules cannot take a node whose fields have the right types."""
    kind = type(node)
    if kind is t.BinOp:
        return None if node.op in ("+", "-", "*", "/", "^") else f"{node.op!r} is no operator"
    if kind is t.Cmp:
        return None if node.op in NEGATED else f"{node.op!r} is no relation"
    if isinstance(node, (t.Var, t.Statement, t.Quantifier)):
        return None if re.fullmatch("[^']+'?", node.head) else f"{node.head!r} is no variable"
    # Z3 would take it for an unknown function, and the ODE rules for the built-in one.
    if kind is t.Func and len(node.args) not in (0, BUILTINS.get(node.name, len(node.args))):
        return f"{node.name} has the wrong number of arguments"
    if kind is t.Interpreted:
        require_fields(node.meaning)
        return None if is_closed(node.meaning, len(node.args)) else f"{node.name} is ill-defined"
    if kind is ODE:
        variables = {equation.var for equation in node.equations if "'" not in equation.var}
        if not variables or len(variables) != len(node.equations):
            return "an ODE needs exactly one equation for each of its variables"
    if kind is t.Variant:
        return "a variant stands only in an annotation"
    # Substitution takes what is inside an atom to depend on the values of its terms alone.
    if kind in (t.Sealed, t.Switch):
        if node.writes:
            return "a formula that counts as one atom cannot bind a variable"
        if not all(map(is_first_order, node.parts)):
            return "a formula that counts as one atom cannot have a modality or a (P)'"
    return None


def require_wellformed(value: object, annotation: bool = False) -> None:
    """Check each tree in a value that has passed `has_type`.

    No rule depends on what an `annotation` of a loop or an ODE says, so only its types count.
    """
    pending: list[Any] = [value]
    seen = set()
    while pending:
        node = pending.pop()
        kind: Any = type(node)
        if kind is tuple:
            pending += node
        elif kind in TREES and id(node) not in seen:
            seen.add(id(node))
            for name, test in _fields(kind):
                if not test(getattr(node, name)):
                    raise Refused(f"a {kind.__name__} has the wrong type of {name}")
            if not annotation and (flaw := _flaw(node)):
                raise Refused(flaw)
            if kind is ODE or kind is t.Loop:
                require_wellformed(node.invariants, annotation=True)
            pending += node.parts


def require_typed(value: object, annotation: Any) -> None:
    if not has_type(annotation)(value):
        raise Refused(f"a {type(value).__name__} does not have the right type here")
    require_wellformed(value)


def require_fields(record: Any) -> None:
    for name, test in _fields(type(record)):  # type: ignore[arg-type]
        if not test(getattr(record, name)):
            raise Refused(f"a {type(record).__name__} has the wrong type of {name}")
        require_wellformed(getattr(record, name))
