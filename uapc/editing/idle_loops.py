"""Takes away the loops that write nothing, on which `loop` and `auto` fail in KeYmaera X.

Such a loop is `?true`, since each run ends where it began. Where it is the whole program of a
claimed box, its body stays instead, so that the author's tests do: `[{a}*]P` implies `[a]P`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from uapc.check import terms as t
from uapc.check.terms import Formula, Loop, Node, walk
from uapc.check.variables import is_game, with_parts
from uapc.editing.changes import KEEP, REMOVAL, Change, Site, site_of
from uapc.editing.tidying import SKIP, tidied

ONCE = Change(once=True)


def _is_idle(node: Node) -> bool:
    return isinstance(node, Loop) and not node.writes and not is_game(node)


def _claimed_programs(node: Node) -> Iterator[Node]:
    match node:
        case t.Box():
            yield node.program
            yield from _claimed_programs(node.body)
        case t.And() | t.Or():
            for part in node.parts:
                yield from _claimed_programs(part)
        case t.Imply() | t.Quantifier():
            yield from _claimed_programs(node.parts[-1])


def _fates(problem: Formula) -> list[tuple[Node, Change]]:
    claimed = {id(program) for program in _claimed_programs(problem)}
    idle = filter(_is_idle, walk(problem))
    return [(loop, ONCE if id(loop) in claimed else REMOVAL) for loop in idle]


def idle_loop_changes(original: Formula, edited: Formula) -> dict[Site, Change]:
    """The changes to the loops that an edit has made idle. `edited` keeps the origins."""
    loops = {site_of(n.origin): n for n in walk(original) if isinstance(n, Loop) and n.origin}
    fates = {site_of(loop.origin): fate for loop, fate in _fates(edited) if loop.origin}
    fates = {site: fate for site, fate in fates.items() if site in loops and loops[site].writes}
    # A definition can change only if its other uses agree.
    spans = {site[-1] for site in fates}
    return {site: KEEP for site in loops if site[-1] in spans} | fates


def without_idle_loops(problem: Formula) -> Formula:
    """The tidy tree that these changes should give."""
    problem = tidied(problem)
    claimed = {id(program) for program in _claimed_programs(problem)}

    def visit(node: Node) -> Any:
        if not _is_idle(node):
            return with_parts(node, [visit(part) for part in node.parts])
        return visit(node.parts[0]) if id(node) in claimed else SKIP

    result: Formula = visit(problem)
    return result
