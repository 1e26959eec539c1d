"""The preference files that the options name, read so that no two share a predicate."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import clingo
from clingo import ast

from uapc.analysis.folders import ENCODINGS, bundled_includes
from uapc.analysis.options import Options
from uapc.analysis.search.program import input_error
from uapc.errors import InputError
from uapc.syntax.source import printable

Signature = tuple[str, int]

_VERDICTS = {("gain", 2), ("wish", 1)}
_HARMLESS = (ast.ASTType.Comment, ast.ASTType.Defined, ast.ASTType.Definition)


def preference_files(options: Options) -> list[Path]:
    """The most important first. Weights refine `removals`, or else come before the others."""
    names = list(dict.fromkeys([*["removals"] * options.most_removals, *options.preferences]))
    if options.weights and "weights" not in names:
        refined = ["weights" if name == "removals" else name for name in names]
        names = refined if "removals" in names else ["weights", *names]
    bundled = {path.stem: path for path in sorted(ENCODINGS.glob("preferences/*.lp"))}
    for name in names:
        if name not in bundled and not Path(name).is_file():
            message = f'the preference "{name}" is no file, and not one of {", ".join(bundled)}'
            raise InputError(printable(message))
    return [bundled.get(name, Path(name)) for name in names]


def _function(symbol: ast.AST) -> ast.AST:
    """The predicate of an atom with its arguments, under any classical negation."""
    return _function(symbol.argument) if symbol.ast_type == ast.ASTType.UnaryOperation else symbol


def _signature(atom: ast.AST) -> Signature:
    function = _function(atom.symbol)
    return function.name, len(function.arguments)


class _Owning(ast.Transformer):
    """Turns each `p(X)` that a file defines into `own_p(number,X)`."""

    def __init__(self, number: int, defined: set[Signature]) -> None:
        self._number, self._defined = clingo.Number(number), defined

    def visit_SymbolicAtom(self, atom: ast.AST) -> ast.AST:
        if _signature(atom) not in self._defined:
            return atom
        return atom.update(symbol=self._owned(atom.symbol))

    def _owned(self, symbol: ast.AST) -> ast.AST:
        if symbol.ast_type == ast.ASTType.UnaryOperation:
            return symbol.update(argument=self._owned(symbol.argument))
        owner = ast.SymbolicTerm(symbol.location, self._number)
        return symbol.update(name=f"own_{symbol.name}", arguments=[owner, *symbol.arguments])


def _statements(path: Path) -> Iterator[ast.AST]:
    messages: list[str] = []
    found: list[ast.AST] = []
    try:
        with bundled_includes():
            ast.parse_files([str(path)], found.append, logger=lambda _, text: messages.append(text))
    except (RuntimeError, UnicodeError) as error:
        raise input_error(messages, error) from None
    for statement in found:
        if statement.ast_type == ast.ASTType.Program and statement.name == "base":
            continue
        for one in statement.unpool():
            if not (one.ast_type in _HARMLESS or _derives_an_atom(one)):
                start = one.location.begin
                message = "a preference only derives atoms: no constraint, choice or directive"
                raise InputError(message, printable(start.filename), start.line, start.column)
            yield one


def _derives_an_atom(statement: ast.AST) -> bool:
    return bool(
        statement.ast_type == ast.ASTType.Rule
        and statement.head.ast_type == ast.ASTType.Literal
        and statement.head.sign == ast.Sign.NoSign
        and statement.head.atom.ast_type == ast.ASTType.SymbolicAtom
    )


def read_preference(path: Path, number: int) -> list[ast.AST]:
    """The statements of a file, as `encodings/include/preferences.lp` expects them."""
    statements = list(_statements(path))
    defined = {_signature(s.head.atom) for s in statements if s.ast_type == ast.ASTType.Rule}
    if defined.isdisjoint(_VERDICTS):
        raise InputError("a preference must define gain/2 or wish/1", printable(str(path)))
    return [_Owning(number, defined)(statement) for statement in statements]
