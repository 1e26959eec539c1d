"""A script from a proof: the steps that needed an idea, with `unfold` and `auto` between them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat
from textwrap import indent

from uapc.arithmetic import deadline
from uapc.check.terms import TRUE, Node
from uapc.editing.expanding import EXPAND
from uapc.editing.tidying import tidied
from uapc.errors import InputError
from uapc.kernel import Goal, Proof, Refused, Step
from uapc.proving.prover import run_script
from uapc.syntax.keymaera_printer import spell
from uapc.syntax.scope import Scope
from uapc.tactics.basics import attempt

_TACTICS = {
    "loop": ("loop", "invariant"),
    "converge": ("con", "var", "variant"),
    "dc": ("dC", "formula"),
    "dr": ("dR", "formula"),
    "refine_goal": ("kDomainDiamond", "formula"),
    "refine_domain": ("dDR", "formula"),
    "cut_box": ("compatCut", "formula"),
    "dg": ("dG", "equation"),
    "darboux": ("dbx", "cofactor"),
    "cut": ("cut", "formula"),
}
"""For a rule, its tactic and the arguments that this takes."""
_PASSAGES = {"dw": "dWplus", "solve": "solve"}
"""Steps that `auto` finds itself, so they are written only on the way to another."""

_Run = Callable[[Goal, str], list[Goal]]


@dataclass(frozen=True)
class _Move:
    name: str
    strings: tuple[str, ...]
    branches: Sequence[Sequence[_Move]]
    """The moves that follow it, for each premise of its step."""

    @property
    def then(self) -> list[_Move]:
        return [move for branch in self.branches for move in branch]

    def after(self, goals: Sequence[Goal]) -> Sequence[Sequence[_Move]]:
        """The moves for each goal. Only a cut is sure to give its goals in the kernel's order."""
        paired = self.name in ("cut", "dC") and len(goals) == len(self.branches)
        return self.branches if paired else [self.then] * len(goals)

    def calls(self, goal: Goal) -> Iterator[str]:
        quoted = [f'"{string}"' for string in self.strings]
        side = [at for at in goal.sequent.positions() if (at < 0) == (self.name == "allL")]
        for position in [[]] if self.name == "cut" else [[str(at)] for at in side]:
            yield f"{self.name}({', '.join(quoted + position)})"


def script_from(proof: Proof, goal: Goal, scope: Scope, strict: bool = False) -> str | None:
    """A script that closes a goal in the manner of a proof, if one is found.

    It has only tactics of KeYmaera X. If it is to be `strict`, they do no more than they do there.
    """
    # The formulas of a proof have no definitions left.
    has_definitions = any(symbol.body for symbol in scope.symbols.values())
    opening = f"{EXPAND}\n" * has_definitions

    def run(goal: Goal, call: str) -> list[Goal]:
        return run_script(goal, opening + call, scope, strict=strict)

    moves: dict[int, list[_Move]] = {}
    for number, node in reversed(list(enumerate(proof.nodes))):
        branches = [moves.pop(premise) for premise in node.premises]
        later = [move for branch in branches for move in branch]
        call = _call_of(node.step)
        if call is None and later and node.step.rule in _PASSAGES:
            call = (_PASSAGES[node.step.rule],)
        moves[number] = later if call is None else [_Move(call[0], call[1:], branches)]
    script = _unfolded(goal, moves[0], run)
    return script and opening + script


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
    return name, *(spell(value) if isinstance(value, Node) else value for value in values)


def _unfolded(goal: Goal, moves: Sequence[_Move], run: _Run) -> str | None:
    if not moves:
        return _by_auto(goal, run)
    goals = run(goal, "unfold")
    if goals == [goal]:
        return _by_moves(goal, moves, run)
    # The branches of a choice mostly come in the order of their moves.
    turned = ([*moves[index:], *moves[:index]] for index in range(len(goals)))
    return _joined("unfold", map(_by_moves, goals, turned, repeat(run)))


def _by_moves(goal: Goal, moves: Sequence[_Move], run: _Run) -> str | None:
    for move in moves:
        for call in move.calls(goal):
            with suppress(Refused, InputError):
                goals = run(goal, call)
                if script := _joined(call, map(_unfolded, goals, move.after(goals), repeat(run))):
                    return script
            goal.undo()
    if script := _by_auto(goal, run):
        return script
    # A tactic can do the work of several steps, so the next one may be the first that is needed.
    later = [following for move in moves for following in move.then]
    return _by_moves(goal, later, run) if later else None


def _by_auto(goal: Goal, run: _Run) -> str | None:
    closed = attempt(goal, lambda _: run(goal, "autoClose"), deadline.remaining() / 3)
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
