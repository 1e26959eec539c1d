"""Reads the few symbols that the axioms are written with."""

import re
from typing import Any

from uapc.check import terms as t

_TOKEN = re.compile(r"x'=f &|<->|->|\+\+|\^@|true|[∀∃]x|\S")
_INFIX = {"<->": t.Equiv, "->": t.Imply, "|": t.Or, "&": t.And, "++": t.Choice, ";": t.Seq}
_POSTFIX = {"'": t.DifferentialFormula, "*": t.Loop, "^@": t.Dual}
_LETTERS = {x: t.Pred(x) for x in "PQC"} | {x: t.ProgramName(x) for x in "ab"} | {"true": t.TRUE}


def read_pattern(text: str) -> t.Formula:
    """Infix symbols bind ever tighter in the order of `_INFIX`, and group to the right."""
    tokens = ["end", *reversed(_TOKEN.findall(text))]

    def infix(symbols: tuple[str, ...] = tuple(_INFIX)) -> Any:
        if not symbols:
            found = operand(tokens.pop())
            return _POSTFIX[tokens.pop()](found) if tokens[-1] in _POSTFIX else found
        left = infix(symbols[1:])
        return _INFIX[tokens.pop()](left, infix(symbols)) if tokens[-1] == symbols[0] else left

    def up_to(closing: str) -> Any:
        found = infix()
        if tokens.pop() != closing:
            raise SyntaxError(text)
        return found

    def operand(token: str) -> Any:
        if token in ("[", "<"):
            return (t.Box if token == "[" else t.Diamond)(up_to("]>"[token == "<"]), infix(()))
        if token in ("∀x", "∃x"):
            return (t.Forall if token == "∀x" else t.Exists)("x", infix(()))
        if token in ("!", "?"):
            return (t.Not if token == "!" else t.Test)(infix(()))
        if token == "x'=f &":
            return t.ODE((), infix())
        return up_to(")") if token == "(" else _LETTERS[token]

    formula: t.Formula = up_to("end")
    return formula
