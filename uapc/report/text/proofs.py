"""Goals, countermodels, reasons and whole proofs as text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from uapc.analysis.results import ProofNode, Reason
from uapc.report.text.style import Style, with_commas

_BEFORE_CONNECTIVE = re.compile(r" (?=[&|] |-> )")
_DEEPEST_INDENT = 20
_LONGEST_PATH = 24


def _formulas(side: str) -> list[str]:
    """One side of a sequent, split at the commas that no bracket encloses."""
    formulas: list[str] = []
    depth = 0
    for piece in side.strip().split(", "):
        if depth:
            formulas[-1] += ", " + piece
        elif piece:
            formulas.append(piece)
        depth += sum(map(piece.count, "([{")) - sum(map(piece.count, ")]}"))
    return formulas


def sequent_lines(sequent: str, style: Style) -> Iterator[str]:
    left, _, right = sequent.partition("==>")
    if assumed := _formulas(left):
        # A long formula may break before a conjunct.
        pieces = [p for formula in with_commas(assumed) for p in _BEFORE_CONNECTIVE.split(formula)]
        yield from style.fill(pieces, "    assume  ")
    for index, formula in enumerate(_formulas(right) or ["false"]):
        yield from style.wrap(formula, "    or      " if index else "    show    ")


def countermodel_lines(values: Mapping[str, str] | None, style: Style) -> Iterator[str]:
    if values:
        items = with_commas([f"{name} = {value}" for name, value in values.items()])
        yield from style.fill(items, "  Countermodel: ", "    ")


def reason_lines(reason: Reason, style: Style) -> Iterator[str]:
    yield from style.wrap(reason.message, "  ")
    if len(reason.path) > 1:
        steps = []
        for rule, run in groupby(reason.path, key=lambda step: step[1]):
            first, *rest = (node for node, _ in run)
            steps.append(f"{rule} ({first}..{rest[-1]})" if rest else f"{rule} ({first})")
        if len(steps) > _LONGEST_PATH:
            half = _LONGEST_PATH // 2
            steps[half:-half] = [f"{len(steps) - 2 * half:,} more"]
        yield from style.fill([steps[0], *(f"> {step}" for step in steps[1:])], "  Path: ")
    if reason.sequent:
        yield f"  The goal at step {reason.node}, before any change:"
        yield from sequent_lines(reason.sequent, style)
    yield from countermodel_lines(reason.countermodel, style)


def proof_lines(nodes: Sequence[ProofNode], style: Style) -> Iterator[str]:
    """The steps from the root on. Only a step with several premises indents them."""
    digits = len(str(len(nodes) - 1))
    depths = {0: 0}
    for number, node in enumerate(nodes):
        depth = depths.pop(number)
        depths |= dict.fromkeys(node.premises, depth + (len(node.premises) > 1))
        indent = "  " * min(depth, _DEEPEST_INDENT)
        margin = " " * (digits + 6) + indent
        premises = f" from {', '.join(map(str, node.premises))}" if node.premises else ""
        yield f"  {number:>{digits}}  {indent}{style.paint(node.rule, 'bold')}{premises}"
        yield from style.wrap(node.sequent, margin, margin + "  ")
        if node.output is not None:
            levels = with_commas([f"{label}:{level}" for label, level in node.output.items()])
            fused = [f"(fused: {' '.join(group)})" for group in node.fused]
            yield from style.fill([*(levels or ["empty"]), *fused], margin + "output ")
