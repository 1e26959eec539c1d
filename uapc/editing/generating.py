"""A script from a proof: the steps that needed an idea, with `unfold` and `auto` between them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from textwrap import indent

from uapc.arithmetic import deadline
from uapc.editing.tidying import tidied
from uapc.errors import InputError
from uapc.kernel import Goal, Proof, Refused, Step
from uapc.syntax.printer import show
from uapc.syntax.scope import Scope
from uapc.syntax.trees import TRUE, Node
from uapc.tactics.basics import attempt
from uapc.tactics.prover import run_script

_TACTICS = {
    "loop": ("loop", "invariant"),
    "converge": ("con", "var", "variant"),
    "dc": ("dC", "formula"),
    "dr": ("dR", "formula"),
    "dg": ("dG", "equation"),
    "darboux": ("dbx", "cofactor"),
    "cut": ("cut", "formula"),
}
"""For a rule, its tactic and the arguments that this takes."""
_PASSAGES = {"dw": "dWplus", "solve": "solve"}
"""Steps that `auto` finds itself, so they are written only on the way to another."""


@dataclass(frozen=True)
class _Move:
    name: str
    strings: tuple[str, ...]
    then: Sequence[_Move]

    def calls(self, goal: Goal) -> Iterator[str]:
        quoted = [f'"{string}"' for string in self.strings]
        side = [at for at in goal.sequent.positions() if (at < 0) == (self.name == "allL")]
        for position in [[]] if self.name == "cut" else [[str(at)] for at in side]:
            yield f"{self.name}({', '.join(quoted + position)})"


def script_from(proof: Proof, goal: Goal, scope: Scope) -> str | None:
    """A script that closes a goal in the manner of a proof, if one is found."""
    moves: dict[int, list[_Move]] = {}
    for number, node in reversed(list(enumerate(proof.nodes))):
        later = [move for premise in node.premises for move in moves.pop(premise)]
        call = _call_of(node.step)
        if call is None and later and node.step.rule in _PASSAGES:
            call = (_PASSAGES[node.step.rule],)
        moves[number] = later if call is None else [_Move(call[0], call[1:], later)]
    return _unfolded(goal, moves[0], scope)


def _call_of(step: Step) -> tuple[str, ...] | None:
    """The name and the strings of the tactic for a step that brings in something new."""
    given = step.arguments
    if step.rule in _TACTICS:
        name, *parameters = _TACTICS[step.rule]
        values = [given[parameter] for parameter in parameters]
    elif step.rule == "ghost":
        name, values = "discreteGhost", [given["statement"].term, given["statement"].var]
    elif step.rule == "instantiate":
        name, values = "existsR" if given["at"] > 0 else "allL", [given["term"]]
    elif step.rule == "monotone" and given["at"] > 0:
        name, values = "MR" if given["path"][:1] == (1,) else "existsRmon", [given["formula"]]
    else:
        return None
    values = [tidied(value) if isinstance(value, Node) else value for value in values]
    if name in ("cut", "dC") and values == [TRUE]:
        return None
    return name, *(show(value) if isinstance(value, Node) else value for value in values)


def _unfolded(goal: Goal, moves: Sequence[_Move], scope: Scope) -> str | None:
    if not moves:
        return _by_auto(goal, scope)
    goals = run_script(goal, "unfold", scope)
    if goals == [goal]:
        return _by_moves(goal, moves, scope)
    return _joined("unfold", (_by_moves(part, moves, scope) for part in goals))


def _by_moves(goal: Goal, moves: Sequence[_Move], scope: Scope) -> str | None:
    for move in moves:
        for call in move.calls(goal):
            with suppress(Refused, InputError):
                goals = run_script(goal, call, scope)
                if script := _joined(call, (_unfolded(part, move.then, scope) for part in goals)):
                    return script
            goal.undo()
    if script := _by_auto(goal, scope):
        return script
    # A tactic can do the work of several steps, so the next one may be the first that is needed.
    later = [following for move in moves for following in move.then]
    return _by_moves(goal, later, scope) if later else None


def _by_auto(goal: Goal, scope: Scope) -> str | None:
    closed = attempt(goal, lambda _: run_script(goal, "autoClose", scope), deadline.remaining() / 3)
    return "auto" if closed else None


def _joined(call: str, branches: Iterator[str | None]) -> str | None:
    scripts = []
    for script in branches:
        if script is None:
            return None
        scripts.append(script)
    if len(scripts) < 2:
        return ";\n".join([call, *scripts])
    return f"{call}; <(\n" + indent(",\n".join(scripts), "  ") + "\n)"
