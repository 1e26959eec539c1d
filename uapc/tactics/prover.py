"""Proves an entry: by its scripts, then by `auto` with their hints, then by `auto` alone."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from uapc.arithmetic import deadline
from uapc.errors import InputError, OutOfTime
from uapc.kernel import Goal, Proof, Refused, Sequent
from uapc.syntax.archive import Entry, Script, loads
from uapc.syntax.scope import Scope
from uapc.syntax.source import Source, printable, text_source
from uapc.syntax.trees import Formula
from uapc.tactics.auto import Auto, Hints
from uapc.tactics.first_order import Stuck, countermodel

AUTO = "auto"
_ONLY_AUTO = re.compile(r"\s*(auto|autoClose|master)(\(\))?\s*;?\s*")
_NEAREST_NAMES = 5
_FIRST_TRY_SHARE = 0.1
"""Of the time, for a first try at each method. The rest is for those that ran out of it."""


@dataclass(frozen=True)
class Attempt:
    proof: Proof | None
    used: str
    """Which proof this is, in words. Without a proof, which attempt the other fields are about."""
    timed_out: bool = False
    message: str | None = None
    """Why there is no proof. Beside a proof, why the scripts before it did not give one."""
    open_goal: Sequent | None = None
    countermodel: dict[str, str] | None = None


@dataclass(frozen=True)
class _Method:
    name: str
    close: Callable[[Goal], object]
    is_script: bool = False


def prove(entry: Entry, tactic: str | None = None) -> Attempt:
    """Prove an entry within the enclosing time limit. `tactic` names the one script to try."""
    scripts = _select(entry, tactic)
    if entry.problem is None:
        return Attempt(None, AUTO, message=str(entry.error))
    if entry.unsupported:
        return Attempt(None, AUTO, message=f"{entry.unsupported} cannot be handled")
    return _prove(entry.problem, scripts, entry.scope, entry.source)


def prove_formula(formula: Formula, script: str = AUTO, scope: Scope | None = None) -> Attempt:
    """Prove a formula by the text of a script, or by the fallbacks. A script is called "script"."""
    scripts = [] if _ONLY_AUTO.fullmatch(script) else [Script("script", script, 0)]
    return _prove(formula, scripts, _scope_for(script, scope), scope.source if scope else None)


def run_script(goal: Goal, text: str, scope: Scope | None = None) -> list[Goal]:
    """The goals that a script leaves open. A failure is an `InputError` or `Refused`."""
    return _run(
        goal, Script("script", text, 0), _scope_for(text, scope), scope.source if scope else None
    )


def _scope_for(text: str, scope: Scope | None) -> Scope:
    """A scope whose places are those of a script that stands in no file."""
    source = text_source(text, "")
    return Scope(source) if scope is None else replace(scope, source=source)


def _select(entry: Entry, tactic: str | None) -> Sequence[Script]:
    if tactic is None:
        return entry.tactics
    named = [script for script in entry.tactics if script.name == tactic]
    if named or tactic == AUTO:
        return named
    from difflib import get_close_matches

    names = dict.fromkeys([*(script.name for script in entry.tactics), AUTO])
    nearest = ", ".join(f'"{n}"' for n in get_close_matches(tactic, names, _NEAREST_NAMES, 0))
    message = f'the entry "{entry.name}" has no tactic "{tactic}"; the nearest are {nearest}'
    raise InputError(printable(message), printable(entry.source.path))


def _run(goal: Goal, script: Script, scope: Scope, archive: Source | None) -> list[Goal]:
    from uapc.tactics.script.interpreter import Interpreter
    from uapc.tactics.script.parser import parse_script
    from uapc.tactics.script.reader import Reader

    tree = parse_script(scope.source, script.text, script.offset)
    # A script in the file may only use the entries before it, which also rules out cycles.
    before = script.offset if archive is scope.source else None
    return Interpreter(Reader(scope), partial(lemma, archive, before)).run(tree, goal)


def _hints(script: Script, scope: Scope) -> Hints:
    from uapc.tactics.script.hints import hints_of
    from uapc.tactics.script.reader import Reader

    return hints_of(script, Reader(scope))


def lemma(archive: Source | None, before: int | None, name: str) -> Proof:
    for entry in loads(archive.text, archive.path).entries if archive else ():
        earlier = before is None or entry.origin.end <= before
        if earlier and name in (entry.name, entry.name.rpartition("/")[2]):
            if (proof := prove(entry).proof) is None:
                raise Refused(f'the entry "{name}" was not proved')
            return proof
    raise Refused(f'there is no earlier entry "{name}"')


def _methods(scripts: Sequence[Script], scope: Scope, archive: Source | None) -> Iterator[_Method]:
    """Lazily, since the first usually succeeds."""

    def by_script(goal: Goal, script: Script) -> None:
        if left_open := _run(goal, script, scope, archive):
            sequent = left_open[0].sequent
            raise Stuck("a goal is left open", sequent, countermodel(sequent))

    automatic = [script for script in scripts if _ONLY_AUTO.fullmatch(script.text)]
    for script in scripts:
        if script not in automatic:
            yield _Method(script.name, partial(by_script, script=script), is_script=True)
        elif script is automatic[0]:
            yield _Method(script.name, Auto().close)
    tried = []
    for script in scripts:
        if script not in automatic and (hints := _hints(script, scope)) and hints not in tried:
            tried.append(hints)
            yield _Method(f"auto with the hints of {script.name}", Auto(hints).close)
    if not automatic:
        yield _Method(AUTO, Auto().close)


def _prove(
    problem: Formula, scripts: Sequence[Script], scope: Scope, archive: Source | None
) -> Attempt:
    alone = all(_ONLY_AUTO.fullmatch(script.text) for script in scripts)
    first_try = deadline.remaining() * _FIRST_TRY_SHARE
    attempts: dict[_Method, Attempt] = {}
    for method in _methods(scripts, scope, archive):
        limit = None if alone else min(first_try, deadline.remaining() / 3)
        attempts[method] = _try(method, problem, limit)
        if attempts[method].proof:
            return _outcome(attempts, method)
    # What Z3 has answered is remembered, so a second try soon gets to where the first one stopped.
    unfinished = [method for method, attempt in attempts.items() if attempt.timed_out]
    for method in unfinished:
        limit = None if method is unfinished[-1] else deadline.remaining() / 2
        attempts[method] = _try(method, problem, limit)
        if attempts[method].proof:
            return _outcome(attempts, method)
    with_goal = (method for method, attempt in attempts.items() if attempt.open_goal)
    return _outcome(attempts, next(with_goal, next(iter(attempts))))


def _try(method: _Method, problem: Formula, seconds: float | None) -> Attempt:
    failure = Attempt(None, method.name)
    with deadline.within(seconds):
        try:
            deadline.check()
            root = Goal(Sequent((), (problem,)))
            method.close(root)
            return Attempt(root.proof(), method.name)
        except InputError as error:
            return replace(failure, message=str(error))
        except Stuck as stuck:
            goal, values = stuck.sequent, stuck.countermodel
            failure = replace(failure, message=str(stuck), open_goal=goal, countermodel=values)
        except (Refused, OutOfTime) as error:
            failure = replace(failure, message=str(error))
        return replace(failure, timed_out=deadline.remaining() <= 0)


def _outcome(attempts: dict[_Method, Attempt], chosen: _Method) -> Attempt:
    """One attempt, with what became of the scripts in its message."""
    result = attempts[chosen]
    lines = [
        f'tactic "{printable(method.name)}": {attempt.message}'
        if method.is_script
        else attempt.message
        for method, attempt in attempts.items()
        if attempt.message and (method.is_script or method is chosen)
    ]
    timed_out = result.proof is None and any(attempt.timed_out for attempt in attempts.values())
    return replace(result, message="\n".join(lines) or None, timed_out=timed_out)
