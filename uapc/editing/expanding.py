"""Where `auto` needs `expandAllDefs()` before it.

KeYmaera X's `auto` expands definitions only when it is stuck. If it closes the goal while they are
still folded, the final check rejects the proof.
"""

from __future__ import annotations

from dataclasses import replace

from uapc.bellerophon.language.reader import Reader
from uapc.kernel import Goal, Sequent
from uapc.proving.prover import AUTO, run_script
from uapc.syntax.archive import Entry
from uapc.syntax.parser import parse_formula

EXPAND = "expandAllDefs();"
EXPANDING_AUTO = f"{EXPAND} {AUTO}"


def has_folds(entry: Entry) -> bool:
    """Whether the problem uses a definition that has a body."""
    assert entry.problem is not None
    return Reader(entry.scope).view.shown(entry.problem) != entry.problem


def closes_folded(entry: Entry) -> bool:
    """Whether `auto` proves the problem without the body of any definition."""
    assert entry.problem is not None
    view = Reader(entry.scope).view
    if not has_folds(entry) or view.has_folded_program(entry.problem):
        return False
    symbols = {name: replace(symbol, body=None) for name, symbol in entry.scope.symbols.items()}
    scope = replace(entry.scope, symbols=symbols)
    block = next(block for block in entry.outline.blocks if block.kind == "Problem")
    problem = parse_formula(entry.source.text[block.start : block.end], scope, offset=block.start)
    return not run_script(Goal(Sequent((), (problem,))), AUTO, scope, strict=True)
