"""What the rules take for granted of every value that enters a proof.

Types are compared exactly. A list could change after it was checked, a subclass could answer each
question differently, and `True` is no position.
"""

import re
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, cast, get_args, get_origin, get_type_hints

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.functions import Abbreviation, Description, Pi, Solution, is_closed
from uapc.check.terms import BUILTINS, NEGATED, ODE, Equation, Program
from uapc.check.variables import is_first_order

HasType = Callable[[Any], bool]

KINDS = frozenset(
    {
        *(t.Num, t.Var, t.Func, t.Interpreted, t.Neg, t.BinOp, t.Differential),
        *(t.Bool, t.Cmp, t.Pred, t.Sealed, t.Switch, t.Variant, t.Not, t.And, t.Or, t.Imply),
        *(t.Equiv, t.DifferentialFormula, t.Forall, t.Exists, t.Box, t.Diamond, ODE, Equation),
        *(t.Assign, t.AssignAny, t.Test, t.Seq, t.Choice, t.Loop, t.Dual, t.ProgramName),
        *(Solution, Abbreviation, Description, Pi),
    }
)
_SYMBOLS = {t.BinOp: {*"+-*/^"}, t.Cmp: {*NEGATED}}
_VARIABLE = re.compile("[^']+'?")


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
    kinds = {kind for kind in KINDS if issubclass(kind, annotation)} or {annotation}
    if annotation is Program:
        kinds.remove(Equation)  # it is a program only inside an ODE
    return lambda value: type(value) in kinds


@cache
def _fields(kind: Any) -> list[tuple[str, HasType]]:
    types = get_type_hints(kind)
    return [(f.name, has_type(types[f.name])) for f in fields(kind) if f.init and not f.kw_only]


def _typed_fields(record: Any) -> dict[str, Any]:
    found, kind = {}, cast(Any, type(record))
    for name, test in _fields(kind):
        found[name] = getattr(record, name)
        if not test(found[name]):
            raise Refused(f"a {kind.__name__} has the wrong type of {name}")
    return found


def _require_sense(node: Any) -> None:
    """What the rules need of a node besides the types of its fields."""
    kind = type(node)
    if kind in _SYMBOLS and node.op not in _SYMBOLS[kind]:
        raise Refused(f"{node.op!r} is no {'relation' if kind is t.Cmp else 'operator'}")
    if isinstance(node, (t.Var, t.Statement, t.Quantifier)) and not _VARIABLE.fullmatch(node.head):
        raise Refused(f"{node.head!r} is no variable")
    # Z3 would take it for an unknown function, and the ODE rules for the built-in one.
    if kind is t.Func and len(node.args) not in (0, BUILTINS.get(node.name, len(node.args))):
        raise Refused(f"{node.name} has the wrong number of arguments")
    if kind is t.Interpreted and not is_closed(node.meaning, len(node.args)):
        raise Refused(f"{node.name} is ill-defined")
    if kind is ODE:
        variables = {equation.var for equation in node.equations if "'" not in equation.var}
        if not variables or len(variables) != len(node.equations):
            raise Refused("an ODE needs exactly one equation for each of its variables")
    if kind is t.Variant:
        raise Refused("a variant stands only in an annotation")
    # Substitution takes what is inside an atom to depend on the values of its terms alone.
    if kind in (t.Sealed, t.Switch) and (node.writes or not all(map(is_first_order, node.parts))):
        raise Refused("a formula that counts as one atom cannot bind, nor have a modality or (P)'")


def require_wellformed(value: object, annotation: bool = False) -> None:
    """Check each tree and each meaning, once, in a value that has passed `has_type`.

    No rule depends on what an `annotation` of a loop or an ODE says, so only its types count.
    """
    pending, seen, annotations = [cast(Any, value)], dict[int, Any](), list[Any]()
    while pending:
        node = pending.pop()
        if type(node) is tuple:
            pending += node
        elif type(node) in KINDS and id(node) not in seen:
            seen[id(node)], inner = node, _typed_fields(node)
            annotations += inner.pop("invariants", ())
            pending += inner.values()
    if annotations:
        require_wellformed(tuple(annotations), annotation=True)
    for node in () if annotation else seen.values():
        _require_sense(node)


def require_typed(value: object, annotation: Any) -> None:
    if not has_type(annotation)(value):
        raise Refused(f"a {type(value).__name__} does not have the right type here")
    require_wellformed(value)


def require_fields(record: Any) -> None:
    require_wellformed(tuple(_typed_fields(record).values()))
