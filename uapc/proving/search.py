"""Shares the time between the ways to a proof, the closest to a script first."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from uapc.arithmetic import deadline
from uapc.bellerophon.language.parser import parse_around_arguments
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.library.registry import Lookup
from uapc.bellerophon.repair.gaps import PartialProof
from uapc.bellerophon.repair.hints import hints_of
from uapc.bellerophon.repair.mending import Mender, NotAsWritten
from uapc.check.terms import Formula
from uapc.errors import InputError
from uapc.proving.attempts import Attempt, ByAuto, ByScript, about_script
from uapc.proving.passes import PASSES, Pass
from uapc.syntax.archive import Script
from uapc.syntax.scope import Scope

AUTO = "auto"

_PASS_SHARE, _LAST_PASS_SHARE = 0.5, 0.75
"""Of the remaining time, for going through a script once. What it does not reach is put off."""
_CATCH_UP_SHARE = 0.45
"""Of the remaining time, for what a script has put off although none of its steps has failed."""
_MENDING_SHARE, _FIRST_TRY_SHARE = 0.25, 0.1
"""Of the whole time, for a first try at mending the best script, and at each other way."""
_ASSUMING_SHARE = 0.4
"""Of those, once there is a conditional proof to fall back on. The analysis needs time too."""

_Way = ByAuto | ByScript


def is_only_auto(script: str) -> bool:
    return re.fullmatch(r"\s*(auto|autoClose|master)(\(\))?\s*;?\s*", script) is not None


class Search:
    """A *way* is one pass through a script, or one use of `auto`. Each can be taken further."""

    def __init__(
        self,
        problem: Formula,
        scripts: Sequence[Script],
        scope: Scope,
        lemmas: Callable[[Script], Lookup],
        assuming: bool = False,
    ) -> None:
        self._assuming = assuming
        self._problem, self._scripts, self._scope, self._lemmas = problem, scripts, scope, lemmas
        self._automatic = [script for script in scripts if is_only_auto(script.text)]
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
        """Go through each script, and then do what was put off. Gives each way as it gets on."""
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
        """Make one pass after the other, until the script runs as written."""
        tree, unreadable = parse_around_arguments(self._scope.source, script.text, script.offset)
        reader = Reader(self._scope)
        last = [other for other in self._scripts if other not in self._automatic][-1]
        share = _LAST_PASS_SHARE if script is last else _PASS_SHARE
        tried: list[Pass] = []
        finished: list[ByScript] = []
        self._passes[script] = finished
        for one in (one for one in PASSES if one.applies(tree, reader)):
            mends = one.mends and not self._has_proof
            repeats = any(map(one.is_like, [way.by for way in finished] if mends else tried))
            if repeats or (unreadable and one.variants):
                continue
            tried.append(one)
            mender = Mender(reader, self._lemmas(script), unreadable, one.variants)
            try:
                with deadline.within(deadline.remaining() * share * one.share):
                    view = one.view(reader)
                    built = PartialProof(mender, tree, self._problem, view, self._assuming, mends)
            except NotAsWritten:
                continue
            # A legacy pass that does not reach the end is to take no time from the repair.
            if one.variants and not (built.as_written and all(gap.leaf for gap in built.gaps)):
                continue
            finished.append(ByScript(script.name, built, one))
            self._ways.append(finished[-1])
            yield finished[-1]
            if built.as_written:
                return

    @property
    def _has_proof(self) -> bool:
        """With a proof at hand, only a script that runs as written would be better."""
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
            if (hints := hints_of(script, Reader(self._scope))) and hints not in tried:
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
