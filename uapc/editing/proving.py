"""Finds a draft of the edited entry in which the tactics prove the model, or say they do not."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.library.signatures import OWN_NAMES
from uapc.check.terms import ODE, Loop, walk
from uapc.editing.annotating import annotations_of, culprits, unused_annotations
from uapc.editing.changes import KEEP, REMOVAL, Change, Site, wanted_changes
from uapc.editing.counterparts import Counterparts
from uapc.editing.draft import NEW_TACTIC, Draft, written_hints
from uapc.editing.expanding import EXPAND, EXPANDING_AUTO, closes_folded, has_folds
from uapc.editing.generating import script_from
from uapc.editing.idle_loops import ONCE, idle_loop_changes, without_idle_loops
from uapc.editing.instance import Instance
from uapc.editing.repair import Repair
from uapc.editing.script_text import ScriptText
from uapc.editing.tidying import same_up_to_tidying
from uapc.editing.tracing import LEGACY_MANNER, MANNERS, Trace, Tracer
from uapc.errors import InputError, InternalError, OutOfTime, UapcError
from uapc.kernel import Goal, Refused, Sequent
from uapc.proving.prover import AUTO, prove, run_script
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable

T = TypeVar("T")

_SHARE = 1 / 3
"""Of the remaining time, for one run of one script."""
_NEEDED_SECONDS, _SPARE_SECONDS = 120.0, 15.0
"""The most that one run gets while no tactic proves the model, and once one does."""
_FOLDED_SECONDS = 3.0
"""For finding out whether `auto` needs the definitions."""
_AUTOMATIC = frozenset({"auto", "autoClose", "master"})
_SUPERSEDED = "// uapc: this script does not prove the edited model."
_UNCHECKED = "// uapc: this script was not shown to prove the model, before or after the edit."
_PLACE = re.compile(r" at line \d+, column \d+")
"""A script that is run alone counts its lines from its own start, which would mislead."""
_LINE = re.compile(r"[^\r\n]*\S[^\r\n]*")


@dataclass
class _Verdicts:
    """The indices of an entry's scripts, by what they do in a draft."""

    proving: list[int] = field(default_factory=list)
    broken: list[int] = field(default_factory=list)
    unchecked: list[int] = field(default_factory=list)
    """Those that did not prove the original either."""
    doubtful: dict[int, str] = field(default_factory=dict)
    """Those that prove it, but pass strictly only on the original; each with the reason."""


def _has_annotations(entry: Entry) -> bool:
    nodes = walk(entry.problem) if entry.problem else ()
    return any(isinstance(node, Loop | ODE) and node.invariants for node in nodes)


class Reprover:
    def __init__(self, entry: Entry, analysis: Analysis, instance: Instance) -> None:
        self._entry, self._analysis, self._instance = entry, analysis, instance
        self._traces: dict[int, Trace | None] = {}
        self._passed: dict[int | None, bool] = {}
        self._seconds = _NEEDED_SECONDS
        self.notes: list[str] = []
        """What was done to the tactics beyond following the model."""

    def draft(self) -> Draft:
        """A draft that has passed every check."""
        level_of = self._instance.level_of
        wanted = wanted_changes(
            self._analysis, level_of, written_hints(self._entry), self._instance.gone
        )
        idle = self._idle_loops(wanted)
        wanted |= idle
        wanted |= self._stale_annotations(wanted)
        draft = Draft(self._entry, wanted)
        verdicts = self._mend_scripts(draft)
        substitute: str | None = AUTO
        if (verdicts.broken or not verdicts.proving) and self._refusal(draft, AUTO):
            annotations = annotations_of(self._analysis.labelled, level_of)
            annotations = {s: c for s, c in annotations.items() if idle.get(s, KEEP) == KEEP}
            annotated = Draft(self._entry, wanted | annotations)
            if annotations and not self._refusal(annotated, AUTO):
                self.notes.append("the invariants of the proof are now annotations")
                draft, verdicts = annotated, self._mend_scripts(annotated)
            elif _has_annotations(draft.load()) and self._closes(draft, AUTO):
                self.notes.append("in KeYmaera X, auto may stop at an annotation")
            elif annotations and self._closes(annotated, AUTO):
                self.notes.append("the invariants of the proof are now annotations")
                draft, verdicts = annotated, self._mend_scripts(annotated)
            else:
                substitute = self._generated(draft)
        self._expand_before_auto(draft, verdicts)
        if substitute == AUTO and self._needs_expanding(draft):
            substitute = EXPANDING_AUTO
        self._check(draft, self._settle(draft, verdicts, substitute))
        return draft

    def _idle_loops(self, wanted: Mapping[Site, Change]) -> dict[Site, Change]:
        assert self._entry.problem is not None
        edited = Counterparts(Draft(self._entry, wanted).changes).expected(self._entry.problem)
        changes = idle_loop_changes(self._entry.problem, edited)
        if ONCE in changes.values():
            self.notes.append("a loop that writes nothing any more was replaced by its body")
        if REMOVAL in changes.values():
            self.notes.append("a loop that writes nothing any more was removed")
        return changes

    def _may_close_folded(self, entry: Entry) -> bool:
        try:
            with deadline.within(min(deadline.remaining() * _SHARE, _FOLDED_SECONDS)):
                return closes_folded(entry)
        except (Refused, InputError):
            return False
        except OutOfTime:
            deadline.check()
            return True

    def _needs_expanding(self, draft: Draft) -> bool:
        """Whether the `auto` that stands in for a script is to expand the definitions first."""
        if self._entry.tactics:
            return has_folds(draft.load())
        return self._may_close_folded(draft.load())

    def _expand_before_auto(self, draft: Draft, verdicts: _Verdicts) -> None:
        """Mend the scripts whose `auto` had to expand the definitions, and no longer has to."""
        scripts = self._entry.tactics
        relying = [
            index
            for index in verdicts.proving
            if ScriptText(scripts[index]).uses(_AUTOMATIC) and "expand" not in draft.scripts[index]
        ]
        if not relying or not self._may_close_folded(draft.load()):
            return
        for index in () if self._may_close_folded(self._entry) else relying:
            text = re.sub(r"^\s*", rf"\g<0>{EXPAND} ", draft.scripts[index])
            name = printable(scripts[index].name)
            if self._refusal(draft, text):
                self.notes.append(f'in KeYmaera X, the tactic "{name}" may need {EXPAND} for auto')
            else:
                draft.scripts[index] = text
                self.notes.append(f'the tactic "{name}" now expands the definitions first')

    def _stale_annotations(self, wanted: Mapping[Site, Change]) -> dict[Site, Change]:
        """The removal of those that the proof did not use, and that would stop KeYmaera X.

        The judge is `auto`, or else the first script, if it passes strictly on the old model.
        """
        assert self._entry.problem is not None
        unused = unused_annotations(
            self._analysis.labelled, self._entry.problem, Reader(self._entry.scope).view
        )
        if not unused:
            return {}
        before, self._seconds = self._seconds, _SPARE_SECONDS
        try:
            for index in (None, *range(len(self._entry.tactics))):
                passes = partial(self._passes_without, wanted, index)
                if self._passed_before(index) and (stale := culprits(unused, passes)) is not None:
                    self.notes += [f"the annotation {unused[s]} was dropped" for s in stale]
                    return dict.fromkeys(stale, REMOVAL)
        finally:
            self._seconds = before
        texts = ", ".join(unused.values())
        self.notes.append(f"these annotations were not checked, since no proof uses them: {texts}")
        return {}

    def _passes_without(
        self, wanted: Mapping[Site, Change], index: int | None, dropped: Collection[Site]
    ) -> bool:
        draft = Draft(self._entry, {**wanted, **dict.fromkeys(dropped, REMOVAL)})
        text = AUTO if index is None else self._repaired(draft, index) or draft.scripts[index]
        return not self._refusal(draft, text)

    def _passed_before(self, index: int | None) -> bool:
        """Whether a script, or `auto`, passes strictly on the old model."""
        if index not in self._passed:
            text = AUTO if index is None else self._entry.tactics[index].text
            self._passed[index] = not self._strict_run(self._entry, text)
        return self._passed[index]

    def _refusal(self, draft: Draft, script: str) -> str | None:
        """Why a script does not pass strictly on a draft; None if it does."""
        entry = draft.load()
        self._root(entry)
        return self._strict_run(entry, script)

    def _strict_run(self, entry: Entry, script: str) -> str | None:
        def run() -> str:
            assert entry.problem is not None
            try:
                left = run_script(
                    Goal(Sequent((), (entry.problem,))), script, entry.scope, strict=True
                )
            except InputError as error:
                return error.message
            except Refused as refusal:
                return _PLACE.sub("", str(refusal))
            return "a goal is left open" if left else ""

        reason = self._limited(run)
        return "the time ran out" if reason is None else reason or None

    def _limited(self, job: Callable[[], T]) -> T | None:
        """The result of a job that may fail or take too long."""
        try:
            with deadline.within(min(deadline.remaining() * _SHARE, self._seconds)):
                return job()
        except (Refused, InputError, OutOfTime):
            deadline.check()
            return None

    def _root(self, entry: Entry) -> Goal:
        if entry.problem is None or not same_up_to_tidying(
            without_idle_loops(entry.problem), without_idle_loops(self._instance.problem)
        ):
            raise InternalError("the edited model is not the certified instance")
        return Goal(Sequent((), (entry.problem,)))

    def _closes(self, draft: Draft, script: str) -> bool:
        entry = draft.load()
        root = self._root(entry)
        return self._limited(lambda: run_script(root, script, entry.scope)) == []

    def _generated(self, draft: Draft) -> str | None:
        entry = draft.load()
        root = self._root(entry)
        for strict in (True, False):
            job = partial(script_from, self._instance.proof, root, entry.scope, strict)
            if (script := self._limited(job)) and self._closes(draft, script):
                if reason := self._refusal(draft, script):
                    self.notes.append(f"KeYmaera X may not run the generated script: {reason}")
                return script
            root.undo()
        return None

    def _trace(self, index: int) -> Trace | None:
        """The run of a script on the original, if it proves that."""

        def run() -> Trace | None:
            manners = MANNERS if Reader(self._entry.scope).view.definitions else MANNERS[:2]
            for manner in (*manners, LEGACY_MANNER):
                tracer = Tracer(self._entry, self._entry.tactics[index], manner)
                with suppress(Refused):
                    tracer.prove()
                    return tracer.trace
            return None

        if index not in self._traces:
            self._traces[index] = self._limited(run)
        return self._traces[index]

    def _repaired(self, draft: Draft, index: int) -> str | None:
        trace = self._trace(index)
        if trace is None:
            return None
        entry = draft.load()
        repair = Repair(entry, entry.tactics[index], trace, Counterparts(draft.changes))

        def run() -> str:
            repair.prove()
            return repair.tokens.text()

        return self._limited(run)

    def _mend_scripts(self, draft: Draft) -> _Verdicts:
        verdicts = _Verdicts()
        for index in range(len(self._entry.tactics)):
            if self._mend(draft, index, verdicts):
                self._seconds = _SPARE_SECONDS
                verdicts.proving.append(index)
            elif self._trace(index) is None:
                verdicts.unchecked.append(index)
            else:
                verdicts.broken.append(index)
        return verdicts

    def _mend(self, draft: Draft, index: int, verdicts: _Verdicts) -> bool:
        """Give a script a text that proves the draft: one that passes strictly, if there is one."""
        plain = draft.scripts[index]
        if not ScriptText(self._entry.tactics[index]).has_arguments and not self._refusal(
            draft, plain
        ):
            return True
        # Loose matching lets a stale locator pass, so the repaired text comes first.
        texts = [text for text in dict.fromkeys([self._repaired(draft, index), plain]) if text]
        reasons = {}
        for text in texts:
            if (reason := self._refusal(draft, text)) is None:
                draft.scripts[index] = text
                return True
            reasons[text] = reason
        for text, reason in reasons.items():
            if self._closes(draft, text):
                draft.scripts[index] = text
                if self._passed_before(index):
                    verdicts.doubtful[index] = reason
                return True
        return False

    def _settle(self, draft: Draft, verdicts: _Verdicts, substitute: str | None) -> str:
        """Mark or replace the scripts that fail. Gives the name of a tactic that does not."""
        scripts, newline = self._entry.tactics, self._entry.source.newline
        self._warn(verdicts)
        if substitute is None and not verdicts.proving:
            if (mended := self._still_mendable(draft, verdicts)) is not None:
                return mended
            raise UapcError(
                "the instance is valid, but no tactic was found that proves the edited model"
            )
        lines = (substitute or "todo").splitlines()
        body = "".join(f"{newline}  {line}" for line in lines) + newline
        for index in verdicts.broken:
            retired = _LINE.sub(r"  // \g<0>", scripts[index].text.strip("\r\n").rstrip())
            draft.scripts[index] = f"{newline}  {_SUPERSEDED}{newline}{retired}{body}"
            fate = "replaced" if substitute else "commented out"
            self.notes.append(f'the tactic "{printable(scripts[index].name)}" was {fate}')
        for index in verdicts.unchecked:
            text = draft.scripts[index]
            if _UNCHECKED not in text:
                own_line = newline * (not text.lstrip(" \t").startswith(("\r", "\n")))
                draft.scripts[index] = f"{newline}  {_UNCHECKED}{own_line}{text}"
            name = printable(scripts[index].name)
            self.notes.append(
                f'the tactic "{name}" was not shown to prove the old or the new model'
            )
        if standing := verdicts.proving or verdicts.broken:
            return scripts[standing[0]].name
        if not scripts and substitute == AUTO:
            return AUTO
        draft.added = body
        self.notes.append(f'the tactic "{NEW_TACTIC}" was added')
        return NEW_TACTIC

    def _warn(self, verdicts: _Verdicts) -> None:
        for index, script in enumerate(self._entry.tactics):
            subject = f'the tactic "{printable(script.name)}"'
            if index in verdicts.doubtful:
                reason = printable(verdicts.doubtful[index])
                self.notes.append(f"{subject} may no longer run in KeYmaera X: {reason}")
            own = ScriptText(script).uses(OWN_NAMES)
            if own and index not in verdicts.broken:
                self.notes.append(f"{subject} uses {', '.join(own)}, which only uapc has")

    def _still_mendable(self, draft: Draft, verdicts: _Verdicts) -> str | None:
        """The name of a script that had to be mended on the old model, and can be on the new."""
        entry = draft.load()
        for script in (entry.tactics[index] for index in verdicts.unchecked):
            attempt = prove(entry, script.name)
            if attempt.proof is not None and attempt.used == script.name:
                name = printable(script.name)
                self.notes.append(f'the tactic "{name}" has to be mended, as before the edit')
                return script.name
        return None

    def _check(self, draft: Draft, tactic: str) -> None:
        entry = draft.load()
        self._root(entry)
        attempt = prove(entry, tactic)
        if attempt.proof is None or attempt.used != tactic:
            raise UapcError(f"the edited model does not prove again: {attempt.message}")
