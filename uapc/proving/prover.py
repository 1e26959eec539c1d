"""Proves an entry: by a script as written, by a mended one, by `auto` with hints, or by `auto`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import partial

from uapc import certifying
from uapc.arithmetic import deadline
from uapc.bellerophon.interpreter import Interpreter
from uapc.bellerophon.language.parser import parse_script
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.library.registry import Lemma, Lookup
from uapc.check.terms import Formula
from uapc.errors import InputError, InternalError, OutOfTime
from uapc.kernel import ConditionalProof, Goal, NotValid, Proof, Sequent
from uapc.proving import lemmas
from uapc.proving.attempts import Attempt
from uapc.proving.passes import run_unmended
from uapc.proving.search import AUTO, Search, is_only_auto
from uapc.proving.undefined import explanation
from uapc.syntax.archive import Entry, Script
from uapc.syntax.scope import Scope
from uapc.syntax.source import Source, printable, text_source
from uapc.tactics import postponing

__all__ = ["AUTO", "Attempt", "prove", "prove_formula", "run_script"]

_NEAREST_NAMES = 5


def prove(
    entry: Entry,
    tactic: str | None = None,
    *,
    assume_arithmetic: bool = False,
    on_failure: Callable[[Attempt], None] | None = None,
) -> Attempt:
    """Prove an entry within the enclosing time limit. `tactic` names the one script to try.

    With `assume_arithmetic`, the attempt may have a conditional proof if there is no other.
    `on_failure` hears of each script that fails, in case the search is broken off later.
    """
    scripts = _select(entry, tactic)
    if entry.problem is None:
        return Attempt(None, AUTO, message=str(entry.error))
    if entry.unsupported:
        return Attempt(None, AUTO, message=f"{entry.unsupported} cannot be handled")
    with lemmas.current().proving(entry), postponing.into(None):
        search = Search(entry.problem, scripts, entry.scope, _lemmas_of(entry), assume_arithmetic)
        found = search.run(on_failure)
    return _confirmed(found, entry.problem)


def explain_undefined(entry: Entry, tactic: str | None, attempt: Attempt) -> str | None:
    """If an attempt failed through a division by zero or the like, a sentence that says so."""

    def proves(problem: Formula) -> bool:
        search = Search(problem, _select(entry, tactic), entry.scope, _lemmas_of(entry))
        with suppress(OutOfTime), deadline.within(deadline.remaining() / 2):
            return search.run().proof is not None
        return False

    refuted = attempt.open_goal if attempt.countermodel is not None else None
    if entry.problem is None or (attempt.timed_out and refuted is None):
        return None
    with lemmas.current().in_use(), postponing.into(None):
        return explanation(entry.problem, refuted, proves)


def prove_formula(formula: Formula, script: str = AUTO, scope: Scope | None = None) -> Attempt:
    """Prove a formula by the text of a script, or by the fallbacks. A script is called "script"."""
    scripts = [] if is_only_auto(script) else [Script("script", script, 0)]
    lookup = partial(lemma, scope.source if scope else None, None)
    with lemmas.current().in_use():
        found = Search(formula, scripts, _scope_for(script, scope), lambda _: lookup).run()
    return _confirmed(found, formula)


def _confirmed(attempt: Attempt, problem: Formula) -> Attempt:
    """An attempt keeps its proof only if that is one of the problem, and the checker accepts it."""
    for found, kind in ((attempt.proof, Proof), (attempt.conditional, ConditionalProof)):
        if found and (type(found) is not kind or found.conclusion != Sequent((), (problem,))):
            raise InternalError("the proof that was found is not one of the problem")
    try:
        if proof := attempt.proof or attempt.conditional:
            certifying.confirm(proof)
    except (NotValid, OutOfTime):
        message = "A proof was found, but the checker got no answer on its arithmetic."
        return Attempt(None, attempt.used, message=message, timed_out=deadline.remaining() <= 0)
    return attempt


def run_script(
    goal: Goal, text: str, scope: Scope | None = None, *, strict: bool = False
) -> list[Goal]:
    """The goals that a script leaves open. A failure is an `InputError` or `Refused`.

    Nothing is mended. If it is `strict`, the script is held to what KeYmaera X accepts.
    """

    reader = Reader(_scope_for(text, scope))
    tree = parse_script(reader.source, text, 0)
    lookup = partial(lemma, scope.source if scope else None, None)
    if strict:
        return Interpreter(reader, lookup, strict=True).run(tree, goal)
    return run_unmended(tree, goal, reader, lookup)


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
    names = dict.fromkeys([*(script.name for script in entry.tactics), AUTO])
    nearest = ", ".join(f'"{n}"' for n in get_close_matches(tactic, names, _NEAREST_NAMES, 0))
    message = f'the entry "{entry.name}" has no tactic "{tactic}"; the nearest are {nearest}'
    raise InputError(printable(message), printable(entry.source.path))


def _lemmas_of(entry: Entry) -> Callable[[Script], Lookup]:
    return lambda script: partial(lemma, entry.source, script.offset)


def lemma(archive: Source | None, offset: int | None, name: str) -> Lemma | None:
    """The lemma that a script at an offset of an archive means by a name, with its proof."""
    known = lemmas.current()
    entry = known.find(name, archive, offset)
    proving = partial(prove, assume_arithmetic=known.assume_arithmetic)
    return None if entry is None else known.proved(entry, proving)
