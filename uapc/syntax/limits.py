"""How large an input may be. The limits lie far above real models."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from uapc.check.terms import ODE, BinOp, Loop, Neg, Node, Num
from uapc.errors import InputError

MAX_FILE_BYTES = 10_000_000
MAX_DEPTH = 25_000
MAX_NODES = 300_000
MAX_NAMES = 15_000
MAX_DEFINITION_DEPTH = 200
MAX_EXPONENT = 1_000
MAX_DIGITS = 1_000
MAX_BROKEN_ENTRIES = 100

TOO_DEEP = f"this is nested too deeply: the limit is {MAX_DEPTH:,} levels"
TOO_LARGE = f"this is too large: the limit is {MAX_NODES:,} symbols, with definitions expanded"

_FRAMES_PER_LEVEL = 10
_MAX_CONSTANT_BITS = 20_000
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def allow_deep_recursion() -> None:
    """Let plain Python recursion walk the deepest tree that can be read."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_PER_LEVEL * MAX_DEPTH))


class _Measure(NamedTuple):
    size: int
    depth: int
    power: int
    """The largest product of exponents above one subterm."""
    value: Fraction | None


def check_growth(root: Node, refuse: Callable[[Node, str], InputError]) -> None:
    """Refuse a tree that is too large once shared subtrees are counted at each occurrence."""
    measures: dict[int, _Measure] = {}
    pending = [(root, False)]
    while pending:
        node, ready = pending.pop()
        if id(node) in measures:
            continue
        parts = node.parts + node.invariants if isinstance(node, Loop | ODE) else node.parts
        if not parts:
            measures[id(node)] = _Measure(1, 1, 1, node.value if isinstance(node, Num) else None)
        elif ready:
            measure = _combine(node, [measures[id(part)] for part in parts])
            if complaint := _complaint(measure):
                raise refuse(node, complaint)
            measures[id(node)] = measure
        else:
            pending.append((node, True))
            pending += [(part, False) for part in parts]


def _combine(node: Node, parts: list[_Measure]) -> _Measure:
    sizes, depths, powers, values = zip(*parts, strict=True)
    power, value = max(powers), None
    if isinstance(node, Neg) and values[0] is not None:
        value = -values[0]
    elif isinstance(node, BinOp) and values[1] is not None:
        if node.op == "^":
            power = powers[0] * max(1, math.ceil(abs(values[1])))
        if values[0] is not None and power <= MAX_EXPONENT:
            value = _evaluate(node.op, values[0], values[1])
    return _Measure(sum(sizes) + 1, max(depths) + 1, power, value)


def _evaluate(op: str, left: Fraction, right: Fraction) -> Fraction | None:
    try:
        if op == "^":
            if right.denominator != 1:
                return None
            # Past the limit any large value will do, and the true one could take minutes.
            if (_bits(left) - 1) * abs(right) > _MAX_CONSTANT_BITS:
                return Fraction(1 << _MAX_CONSTANT_BITS)
            return left**right.numerator
        return Fraction(_ARITHMETIC[op](left, right))
    except ZeroDivisionError:
        return None


def _bits(value: Fraction) -> int:
    return max(abs(value.numerator), value.denominator).bit_length()


def _complaint(measure: _Measure) -> str | None:
    if measure.size > MAX_NODES:
        return TOO_LARGE
    if measure.depth > MAX_DEPTH:
        return TOO_DEEP
    if measure.power > MAX_EXPONENT:
        return f"this exponent is too large: the limit is {MAX_EXPONENT:,}, nested ones multiplied"
    if measure.value is not None and _bits(measure.value) > _MAX_CONSTANT_BITS:
        return f"the value of this term is too large: the limit is {_MAX_CONSTANT_BITS:,} bits"
    return None
