"""Proves an entry: by a script as written, by a mended one, by `auto` with hints, or by `auto`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from uapc import certifying
from uapc.arithmetic import deadline
from uapc.auto.automation import Hints
from uapc.check.terms import Formula
from uapc.errors import InputError, InternalError, OutOfTime
from uapc.kernel import ConditionalProof, Goal, NotValid, Proof, Refused, Sequent
from uapc.proving import lemmas
from uapc.proving.attempts import Attempt, ByAuto, ByScript, about_script
from uapc.syntax.archive import Entry, Script
from uapc.syntax.scope import Scope
from uapc.syntax.source import Source, printable, text_source
from uapc.tactics import postponing

if TYPE_CHECKING:
    from uapc.bellerophon.language.trees import Script as ScriptTree
    from uapc.bellerophon.repair.gaps import PartialProof
    from uapc.bellerophon.repair.mending import Mender

__all__ = ["AUTO", "Attempt", "prove", "prove_formula", "run_script"]

AUTO = "auto"
_ONLY_AUTO = re.compile(r"\s*(auto|autoClose|master)(\(\))?\s*;?\s*")
_NEAREST_NAMES = 5

_PASS_SHARE, _LAST_PASS_SHARE = 0.5, 0.75
"""Of the remaining time, for going through a script once. What it does not reach is put off."""
_SECOND_VIEW_SHARE = 0.6
"""Of that, for the pass with all definitions expanded."""
_LEGACY_SHARE = 0.1
"""Of the remaining time, for the pass with the legacy tactics."""
_CATCH_UP_SHARE = 0.45
"""Of the remaining time, for what a script has put off although none of its steps has failed."""
_MENDING_SHARE, _FIRST_TRY_SHARE = 0.25, 0.1
"""Of the whole time, for a first try at mending the best script, and at each other way."""
_ASSUMING_SHARE = 0.4
"""Of those, once there is a conditional proof to fall back on. The analysis needs time too."""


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
        found = _Search(entry.problem, scripts, entry.scope, entry.source, assume_arithmetic).run(
            on_failure
        )
    return _confirmed(found, entry.problem)


def explain_undefined(entry: Entry, tactic: str | None, attempt: Attempt) -> str | None:
    """If an attempt failed through a division by zero or the like, a sentence that says so."""
    from uapc.proving.undefined import explanation

    def proves(problem: Formula) -> bool:
        search = _Search(problem, _select(entry, tactic), entry.scope, entry.source)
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
    scripts = [] if _ONLY_AUTO.fullmatch(script) else [Script("script", script, 0)]
    archive = scope.source if scope else None
    with lemmas.current().in_use():
        found = _Search(formula, scripts, _scope_for(script, scope), archive).run()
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
    from uapc.bellerophon.interpreter import Interpreter
    from uapc.bellerophon.language.folds import EXPANDED
    from uapc.bellerophon.language.parser import parse_script
    from uapc.bellerophon.language.reader import Reader

    reader = Reader(_scope_for(text, scope))
    tree = parse_script(reader.source, text, 0)
    lookup = partial(lemma, scope.source if scope else None, None)
    interpreter = Interpreter(reader, lookup, strict=strict)
    try:
        return interpreter.run(tree, goal)
    except Refused as failure:
        if strict:
            raise
        from uapc.bellerophon.legacy import LEGACY, has_legacy_call

        for variants, differs in (({}, reader.view.definitions), (LEGACY, has_legacy_call(tree))):
            if differs:
                goal.undo()
                interpreter.variants = variants
                with suppress(Refused):
                    return interpreter.run(tree, goal, EXPANDED)
        raise failure from None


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


def _hints(script: Script, scope: Scope) -> Hints:
    from uapc.bellerophon.language.reader import Reader
    from uapc.bellerophon.repair.hints import hints_of

    return hints_of(script, Reader(scope))


def lemma(archive: Source | None, offset: int | None, name: str) -> lemmas.Lemma | None:
    """The lemma that a script at an offset of an archive means by a name, with its proof."""
    known = lemmas.current()
    entry = known.find(name, archive, offset)
    proving = partial(prove, assume_arithmetic=known.assume_arithmetic)
    return None if entry is None else known.proved(entry, proving)


_Way = ByAuto | ByScript


class _Search:
    """Shares the time between the ways to a proof, the closest to a script first."""

    def __init__(
        self,
        problem: Formula,
        scripts: Sequence[Script],
        scope: Scope,
        archive: Source | None,
        assuming: bool = False,
    ) -> None:
        self._assuming = assuming
        self._problem, self._scripts, self._scope, self._archive = problem, scripts, scope, archive
        self._automatic = [script for script in scripts if _ONLY_AUTO.fullmatch(script.text)]
        self._total = deadline.remaining()
        self._ways: list[_Way] = []
        self._passes: dict[Script, list[ByScript] | InputError] = {}

    def run(self, on_failure: Callable[[Attempt], None] | None = None) -> Attempt:
        for way in self._as_written():
            if way.attempt.script == "as-written":
                return self._outcome(way)
            if on_failure and isinstance(way, ByScript) and way.partial.failures:
                on_failure(self._outcome(way))
        for way in self._otherwise():
            if way.attempt.proof:
                return self._outcome(way)
        for way in self._assumable():
            way.assume()
            if way.attempt.script:
                return self._outcome(way)
        best = [self._best(passes) for passes in self._passes.values() if isinstance(passes, list)]
        return self._outcome(max([*best, *self._ways], key=_evidence))

    def _as_written(self) -> Iterator[_Way]:
        """Each way after some work on it."""
        for script in self._scripts:
            if script not in self._automatic:
                try:
                    yield from self._pass_through(script)
                except InputError as error:
                    self._passes[script] = error
            elif script is self._automatic[0]:
                yield self._first_try(ByAuto(script.name, self._problem, "as-written"))
        waiting = [way for way in self._scripted() if way.partial.waiting]
        unmended = [way for way in waiting if way.partial.as_written]
        for way in unmended or waiting[: not self._has_proof]:
            yield _after(way, way.catch_up, deadline.remaining() * _CATCH_UP_SHARE)

    def _scripted(self) -> list[ByScript]:
        """The passes through scripts, the closest to its script first."""
        scripted = [way for way in self._ways if isinstance(way, ByScript)]
        return sorted(scripted, key=lambda way: way.distance)

    def _pass_through(self, script: Script) -> Iterator[ByScript]:
        """With definitions folded; failing that expanded; failing that with the legacy tactics."""
        from uapc.bellerophon.language.folds import EXPANDED, View
        from uapc.bellerophon.language.parser import parse_around_arguments
        from uapc.bellerophon.language.reader import Reader
        from uapc.bellerophon.repair.gaps import PartialProof
        from uapc.bellerophon.repair.mending import Mender, NotAsWritten

        tree, unreadable = parse_around_arguments(self._scope.source, script.text, script.offset)
        offset = script.offset if self._archive is self._scope.source else None
        reader, lookup = Reader(self._scope), partial(lemma, self._archive, offset)
        last = [other for other in self._scripts if other not in self._automatic][-1]
        share = _LAST_PASS_SHARE if script is last else _PASS_SHARE
        passes: list[ByScript] = []
        self._passes[script] = passes

        def one_pass(view: View, share: float, stops_early: bool = False) -> ByScript:
            mender = Mender(reader, lookup, unreadable)
            mender.stops_early = stops_early
            with deadline.within(deadline.remaining() * share):
                built = PartialProof(mender, tree, self._problem, view, self._assuming)
                passes.append(ByScript(script.name, built))
            mender.stops_early = False
            self._ways.append(passes[-1])
            return passes[-1]

        has_folds = bool(reader.view.definitions)
        with suppress(NotAsWritten):
            yield one_pass(reader.view, share, stops_early=has_folds or self._has_proof)
        if has_folds and not any(way.partial.as_written for way in passes):
            with suppress(NotAsWritten):
                yield one_pass(EXPANDED, share * _SECOND_VIEW_SHARE, stops_early=self._has_proof)
            if len(passes) == 1 and not (passes[0].partial.as_written or self._has_proof):
                yield one_pass(reader.view, share)
        if not unreadable and not any(way.partial.as_written for way in passes):
            with suppress(NotAsWritten), deadline.within(deadline.remaining() * _LEGACY_SHARE):
                built = self._by_legacy_tactics(Mender(reader, lookup, unreadable), tree)
                if built is not None:
                    passes.append(ByScript(script.name, built))
                    self._ways.append(passes[-1])
            yield from (way for way in passes if way.partial.as_written)

    def _by_legacy_tactics(self, mender: Mender, tree: ScriptTree) -> PartialProof | None:
        """Only a pass that reaches the end counts, so others take no time from the repair."""
        from uapc.bellerophon.language.folds import EXPANDED
        from uapc.bellerophon.legacy import LEGACY, has_legacy_call
        from uapc.bellerophon.repair.gaps import PartialProof

        if not has_legacy_call(tree):
            return None
        mender.variants, mender.stops_early = LEGACY, True
        built = PartialProof(mender, tree, self._problem, EXPANDED, self._assuming)
        mender.stops_early = False
        return built if built.as_written and all(gap.leaf for gap in built.gaps) else None

    @property
    def _has_proof(self) -> bool:
        """Then only a script as written is worth more."""
        return any(way.attempt.proof for way in self._ways)

    def _otherwise(self) -> Iterator[_Way]:
        if self._assumable():
            self._total *= _ASSUMING_SHARE
        mended = [
            way for way in self._scripted() if way.partial.started or not way.partial.failures
        ]
        yield from (way for way in mended if way.attempt.proof)
        for way in mended:
            share = _MENDING_SHARE if way is mended[0] else _FIRST_TRY_SHARE
            yield _after(way, way.advance, min(self._total * share, deadline.remaining() / 2))
        tried = []
        for script in self._passes:
            if (hints := _hints(script, self._scope)) and hints not in tried:
                tried.append(hints)
                name = f"auto with the hints of {script.name}"
                yield self._first_try(ByAuto(name, self._problem, "hints", hints))
        if not self._automatic:
            yield self._first_try(ByAuto(AUTO, self._problem, None))
        if self._assumable():
            return  # the analysis needs the rest of the time
        automatic = [way for way in self._ways if isinstance(way, ByAuto)]
        unfinished: list[_Way] = [*[way for way in mended if way.attempt.timed_out][:1]]
        unfinished += [way for way in automatic if way.attempt.timed_out]
        for one in unfinished:
            seconds = None if one is unfinished[-1] else deadline.remaining() / 2
            yield _after(one, one.advance, seconds)

    def _assumable(self) -> list[ByScript]:
        scripted = self._scripted() if self._assuming else []
        return [way for way in scripted if way.partial.lacks_only_arithmetic]

    def _first_try(self, way: ByAuto) -> _Way:
        self._ways.append(way)
        alone = len(self._automatic) == len(self._scripts)
        seconds = min(self._total * _FIRST_TRY_SHARE, deadline.remaining() / 3)
        return _after(way, way.advance, None if alone else seconds)

    @staticmethod
    def _best(passes: list[ByScript]) -> ByScript:
        return min(passes, key=lambda way: way.distance)

    def _outcome(self, chosen: _Way) -> Attempt:
        """One attempt, with what became of the scripts in its message."""
        result = chosen.attempt
        closed = bool(result.proof or result.conditional)
        lines = [result.message if closed else None]
        for script, passes in self._passes.items():
            if isinstance(passes, InputError):
                lines.append(about_script(script.name, str(passes)))
            elif passes and not (closed and chosen in passes):
                lines.append(self._best(passes).attempt.message)
        if isinstance(chosen, ByAuto) and not closed:
            lines.append(result.message)
        timed_out = not closed and any(way.attempt.timed_out for way in self._ways)
        return replace(result, message="\n".join(filter(None, lines)) or None, timed_out=timed_out)


def _after(way: _Way, work: Callable[[], None], seconds: float | None) -> _Way:
    with deadline.within(seconds):
        work()
    return way


def _evidence(way: _Way) -> tuple[bool, bool]:
    """How well a failure shows what is wrong."""
    return way.attempt.countermodel is not None, way.attempt.open_goal is not None
