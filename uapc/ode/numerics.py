"""Terms and formulas in floating point. They guide the search, and no proof rests on them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from uapc.check.functions import LIBRARY
from uapc.check.terms import (
    BUILTINS,
    And,
    BinOp,
    Bool,
    Cmp,
    Equiv,
    Func,
    Imply,
    Interpreted,
    Neg,
    Node,
    Not,
    Num,
    Or,
    Term,
    Var,
    walk,
)

Point = Sequence[float]
Function = Callable[[Point], list[float]]

_FUNCTIONS: dict[str, Any] = {"pow": math.pow, "sqrt": math.sqrt, "inf": math.inf, "math": math}
_REAL_FUNCTIONS = {
    **{name: f"math.{name}({{0}})" for name in ("exp", "sin", "cos", "tan", "tanh")},
    **{f"arc{name}": f"math.a{name}({{0}})" for name in ("sin", "tan")},
    "pi": "math.pi",
    "e": "math.e",
    "div": "{0} / {1}",
}
_GAP = "({0} - {1}) / (1 + abs({0}) + abs({1}))"
_MARGINS = {">": _GAP, "<": "-" + _GAP, "=": f"-abs({_GAP})", "!": f"abs({_GAP})"}
_CONNECTIVES = {
    Not: "-{0}",
    Neg: "-{0}",
    And: "min({0}, {1})",
    Or: "max({0}, {1})",
    Imply: "max(-{0}, {1})",
    Equiv: "min(max(-{0}, {1}), max({0}, -{1}))",
}
_LARGEST = 10**300


def is_symbol(node: Node) -> bool:
    return isinstance(node, Var) or (isinstance(node, Func) and not node.args)


def symbols_of(nodes: Iterable[Node]) -> list[Term]:
    """The variables and constants, in reading order."""
    parts = (part for node in nodes for part in walk(node) if isinstance(part, Term))
    return list(dict.fromkeys(filter(is_symbol, parts)))


def _template(node: Node) -> str | None:
    """Python for a node, with places for its parts. It holds no text from the model."""
    if isinstance(node, Num):
        return repr(float(node.value)) if abs(node.value) < _LARGEST else None
    if isinstance(node, Bool):
        return "1.0" if node.value else "-1.0"
    if isinstance(node, BinOp):
        return "pow({0}, {1})" if node.op == "^" else "{0} " + node.op + " {1}"
    if isinstance(node, Cmp):
        return _MARGINS[node.op[0]]
    if isinstance(node, Func) and BUILTINS.get(node.name) == len(node.args):
        return node.name + ("({0})" if len(node.args) == 1 else "({0}, {1})")
    if isinstance(node, Interpreted):
        return _real_function(node)
    return _CONNECTIVES.get(type(node))


def _real_function(call: Interpreted) -> str | None:
    for name, code in _REAL_FUNCTIONS.items():
        if call.meaning == LIBRARY[name]:
            return code
    return None


def is_computable(root: Node) -> bool:
    return all(is_symbol(node) or _template(node) is not None for node in walk(root))


def compiled(roots: Sequence[Node], symbols: Sequence[Term]) -> Function:
    """The values of computable nodes at a point; all NaN where one of them has none.

    The value of a formula is its margin: between -1 and 1, and positive where it holds.
    """
    names: dict[Node, str] = {symbol: f"p[{index}]" for index, symbol in enumerate(symbols)}
    lines = []

    def name(node: Node) -> str:
        if node not in names:
            code = (_template(node) or "").format(*map(name, node.parts))
            names[node] = f"v{len(names)}"
            lines.append(f"  {names[node]} = {code}")
        return names[node]

    results = ", ".join([name(root) for root in roots])
    failure = f" except (ArithmeticError, ValueError):\n  return [inf - inf] * {len(roots)}"
    scope = dict(_FUNCTIONS)
    exec("\n".join(["def f(p):\n try:", *lines, f"  return [{results}]", failure]), scope)
    function: Function = scope["f"]
    return function
