"""Writes a tree letter for letter as KeYmaera X does, which compares labels as text."""

from __future__ import annotations

from uapc.syntax import trees
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.printer import show
from uapc.syntax.trees import Node, Program

# How loosely each operator binds.
_POWER, _PRODUCT, _SIGN, _SUM, _COMPARISON, _BINDER, _NOT, _AND, _OR, _IMPLY, _EQUIV = range(1, 12)
_SEQUENCE, _CHOICE = 12, 13
_TERM_LEVELS = {"^": _POWER, "*": _PRODUCT, "/": _PRODUCT, "+": _SUM, "-": _SUM}
_OPERATORS: dict[type, tuple[str, int]] = {
    trees.Neg: ("-", _SIGN),
    trees.Cmp: ("", _COMPARISON),
    trees.Forall: ("\\forall ", _BINDER),
    trees.Exists: ("\\exists ", _BINDER),
    trees.Box: ("[]", _BINDER),
    trees.Diamond: ("<>", _BINDER),
    trees.Not: ("!", _NOT),
    trees.And: ("&", _AND),
    trees.Or: ("|", _OR),
    trees.Imply: ("->", _IMPLY),
    trees.Equiv: ("<->", _EQUIV),
    trees.Seq: ("", _SEQUENCE),
    trees.Choice: ("++", _CHOICE),
}


def spell(node: Node, games: frozenset[str] = frozenset()) -> str:
    """The text of a tree. `games` names the programs that may have a dual."""
    allow_deep_recursion()
    return _Speller(games).text(node)


def _level(node: Node) -> int:
    while isinstance(node, trees.Sealed):
        node = node.body
    if isinstance(node, trees.BinOp):
        return _TERM_LEVELS[node.op]
    return _OPERATORS.get(type(node), ("", 0))[1]


class _Speller:
    def __init__(self, games: frozenset[str]) -> None:
        self._games = games

    def _within(self, node: Node, loosest: int) -> str:
        text = self.text(node)
        if _level(node) <= loosest:
            return text
        return f"{{{text}}}" if isinstance(node, Program) else f"({text})"

    def text(self, node: Node) -> str:
        symbol, level = _OPERATORS.get(type(node), ("", 0))[0], _level(node)
        match node:
            case trees.Func() | trees.Pred():
                return f"{node.name}({','.join([self.text(part) for part in node.args])})"
            case trees.Interpreted():
                return self.text(trees.Func(node.name, node.written_args))
            case trees.BinOp():
                left, right = (level - 1, level) if node.op == "^" else (level, level - 1)
                return self._within(node.left, left) + node.op + self._within(node.right, right)
            case trees.Cmp():
                relation = " < " if node.op == "<" else node.op
                return self.text(node.left) + relation + self.text(node.right)
            case trees.Connective() | trees.Compound():
                right = level - isinstance(node, trees.Equiv)
                return self._within(node.left, level - 1) + symbol + self._within(node.right, right)
            case trees.Neg() if _level(node.term) and self.text(node.term).startswith("("):
                return f"-({self.text(node.term)})"
            case trees.Neg() | trees.Not():
                return symbol + self._within(node.parts[0], level)
            case trees.Quantifier():
                return f"{symbol}{node.var} {self._within(node.body, level)}"
            case trees.Modality():
                body = self._within(node.body, level)
                return symbol[0] + self.text(node.program) + symbol[1] + body
            case trees.Differential() | trees.DifferentialFormula():
                return f"({self.text(node.parts[0])})'"
            case trees.Sealed():
                return self.text(node.body)
            case Program():
                return self._statement(node)
        return show(node)

    def _statement(self, program: Program) -> str:
        match program:
            case trees.Assign():
                return f"{program.var}:={self.text(program.term)};"
            case trees.Equation():
                return f"{program.var}'={self.text(program.term)}"
            case trees.Test():
                return f"?{self.text(program.formula)};"
            case trees.ODE():
                system = ",".join([self.text(equation) for equation in program.equations])
                domain = "" if program.domain == trees.TRUE else "&" + self.text(program.domain)
                return f"{{{system}{domain}}}"
            case trees.Loop():
                return f"{{{self.text(program.body)}}}*"
            case trees.Dual():
                return f"{{{self.text(program.body)}}}^@"
            case trees.ProgramName():
                return program.name + (";" if program.name in self._games else "{|^@|};")
        return show(program)
