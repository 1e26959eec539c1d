"""The goals that conditional results assume, as an archive to check in KeYmaera X."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

from uapc.check.functions import library_name, unabbreviated
from uapc.check.terms import (
    BUILTINS,
    FALSE,
    Formula,
    Func,
    Imply,
    Interpreted,
    Node,
    Or,
    Pred,
    Quantifier,
    Var,
    conjunction,
    unmask,
    walk,
)
from uapc.check.variables import with_parts
from uapc.kernel import Sequent
from uapc.report.result import EntryResult
from uapc.syntax.printer import show
from uapc.syntax.scope import MATH_LIBRARY
from uapc.syntax.source import printable


def assumed_archive(results: Sequence[EntryResult]) -> str:
    """One entry for each goal that the results assume. It is empty if they assume none."""
    names: set[str] = set()
    return "\n".join(text for result in results for text in _entries(result, names))


def _entries(result: EntryResult, taken: set[str]) -> Iterator[str]:
    title = printable(result.name).replace('"', "'").replace("\\", "/")
    number = 0
    for goal in result.assumed_goals:
        while (name := f"{title}/assumed goal {(number := number + 1)}") in taken:
            pass
        taken.add(name)
        formula = _as_formula(goal)
        formula = _Renaming(formula).apply(formula)
        definitions, variables = _declarations(formula, result)
        lines = [f'ArchiveEntry "{name}"', ""]
        for block, declared in ("Definitions", definitions), ("ProgramVariables", variables):
            lines += [block, *(f"  {line}" for line in declared), "End.", ""] if declared else []
        lines += ["Problem", "  " + show(formula, bare_constants=False), "End.", ""]
        yield "\n".join([*lines, 'Tactic "Arithmetic"', "  QE", "End.", "", "End.", ""])


def _as_formula(goal: Sequent) -> Formula:
    claim: Formula = FALSE
    if goal.right:
        claim = reduce(lambda rest, formula: Or(formula, rest), reversed(goal.right))
    return Imply(conjunction(goal.left), claim) if goal.left else claim


class _Renaming:
    """Gives each symbol a name of its own that can be declared, unlike `t_` or `x'`."""

    def __init__(self, formula: Formula) -> None:
        self._names: dict[tuple[type, str], str] = {}
        for name in sorted(
            unmask(formula.names), key=lambda name: name.endswith(("_", "'")) or "__" in name
        ):
            self._name(Var, name)  # the model's own names first, so that they stay

    def _name(self, kind: type, old: str) -> str:
        if (kind, old) not in self._names:
            stem, _, index = old.replace("'", "").rpartition("_")
            if not index.isdigit():
                stem, index = old.replace("'", ""), ""
            stem = (stem.replace("_", "") or "x") + "prime" * old.endswith("'")
            while (new := stem + f"_{index}" * bool(index)) in {*self._names.values(), *BUILTINS}:
                stem += "x"
            self._names[kind, old] = new
        return self._names[kind, old]

    def apply(self, node: Node) -> Any:
        node = unabbreviated(node) if isinstance(node, Interpreted) else node
        parts = [self.apply(part) for part in node.parts]
        new: Node = with_parts(node, parts)
        if isinstance(node, Var):
            new = Var(self._name(Var, node.name))
        elif isinstance(node, Quantifier):
            new = type(node)(self._name(Var, node.var), parts[0])
        elif isinstance(node, Func | Pred) and node.name not in BUILTINS:
            new = type(node)(self._name(type(node), node.name), tuple(parts))
        return new


def _declarations(formula: Formula, result: EntryResult) -> tuple[list[str], list[str]]:
    definitions, variables = set(), set()
    for node in walk(formula):
        if isinstance(node, Var | Quantifier):
            variables.add(f"Real {node.head};")
        elif isinstance(node, Func) and node.name in BUILTINS:
            definitions.add(f"import kyx.math.{node.name};")
        elif isinstance(node, Interpreted):
            own = library_name(node) != node.name
            definitions.add(
                _own_definition(node.name, result) if own else f"import kyx.math.{node.name};"
            )
        elif isinstance(node, Func | Pred):
            parameters = ", ".join(f"Real x{index}" for index in range(len(node.args)))
            sort = "Real" if isinstance(node, Func) else "Bool"
            definitions.add(f"{sort} {node.name}({parameters});")
    return sorted(definitions, key=lambda line: (not line.startswith("import"), line)), sorted(
        variables
    )


def _own_definition(name: str, result: EntryResult) -> str:
    """The declaration of an implicit function, as its entry has it."""
    text, symbol = result.entry.source.text, result.entry.scope.symbols.get(name)
    if symbol is None:
        return f"import kyx.math.{name};" if name in MATH_LIBRARY else ""
    start = max(text.rfind("Real", 0, symbol.offset), 0)
    if (implicit := text.rfind("implicit", 0, start)) >= 0 and ";" not in text[implicit:start]:
        start = implicit
    depth = 0
    for end in range(symbol.offset, len(text)):
        depth += (text[end] in "{[") - (text[end] in "}]")
        if text[end] == ";" and not depth:
            return text[start : end + 1]
    return ""
