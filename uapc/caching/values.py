"""Results as JSON and back, by their type annotations. So the data never names a class."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from uapc.caching.places import Move
from uapc.check.terms import Origin


@cache
def field_types(kind: Any) -> dict[str, Any]:
    types = get_type_hints(kind)
    return {field.name: types[field.name] for field in fields(kind) if field.init}


@cache
def _shape(annotation: Any) -> tuple[Any, tuple[Any, ...]]:
    kind, inner = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Union, UnionType):
        (only,) = set(inner) - {NoneType}
        return NoneType, (only,)
    return (str, ()) if kind is Literal else (dict if kind is Mapping else kind, inner)


def _item_types(kind: Any, inner: tuple[Any, ...], count: int) -> tuple[Any, ...]:
    return inner if kind is tuple and inner[-1] is not ... else inner[:1] * count


def encoded(value: Any, annotation: Any) -> Any:
    """It raises `TypeError` or `ValueError` for what is no plain data."""
    kind, inner = _shape(annotation)
    if kind is NoneType:
        return None if value is None else encoded(value, inner[0])
    if kind in (str, int, bool, float):
        return float(value) if kind is float else _exactly(value, kind)
    if kind is dict:
        return [[encoded(key, inner[0]), encoded(item, inner[1])] for key, item in value.items()]
    if kind in (tuple, list, frozenset):
        types = _item_types(kind, inner, len(value))
        return [encoded(*pair) for pair in zip(value, types, strict=True)]
    if value.__class__ == kind:
        return [encoded(getattr(value, name), of) for name, of in field_types(kind).items()]
    raise TypeError(f"a {type(value).__name__} cannot be kept as {annotation}")


def decoded(raw: Any, annotation: Any, move: Move) -> Any:
    """The value, with the places of today: in each `Origin`, each text, and each field `line`."""
    kind, inner = _shape(annotation)
    if kind is NoneType:
        return None if raw is None else decoded(raw, inner[0], move)
    if kind in (str, int, bool, float):
        return move.text(_exactly(raw, str)) if kind is str else _exactly(raw, kind)
    _exactly(raw, list)
    if kind is dict:
        return {decoded(key, inner[0], move): decoded(item, inner[1], move) for key, item in raw}
    if kind in (tuple, list, frozenset):
        types = _item_types(kind, inner, len(raw))
        return kind(decoded(item, of, move) for item, of in zip(raw, types, strict=True))
    pairs = zip(raw, field_types(kind).items(), strict=True)
    own = {name: decoded(item, of, move) for item, (name, of) in pairs}
    if kind is Origin:
        return move.origin(own["start"], own["end"], own["via"])
    if own.get("line") is not None:
        own["line"] = move.line(own["line"])
    return kind(**own)


def _exactly(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"expected {kind.__name__}, but got {type(value).__name__}")
    return value
