"""Finds a draft of the edited entry in which the tactics prove the model, or say they do not."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from uapc.analysis.proof_analysis import Analysis
from uapc.arithmetic import deadline
from uapc.editing.annotating import annotations_of
from uapc.editing.changes import wanted_changes
from uapc.editing.counterparts import Counterparts
from uapc.editing.draft import NEW_TACTIC, Draft, written_hints
from uapc.editing.generating import script_from
from uapc.editing.instance import Instance
from uapc.editing.repair import Repair
from uapc.editing.script_text import ScriptText
from uapc.editing.tidying import same_up_to_tidying
from uapc.editing.tracing import Trace, Tracer
from uapc.errors import InputError, InternalError, OutOfTime, UapcError
from uapc.kernel import Goal, Refused, Sequent
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable
from uapc.tactics.prover import AUTO, prove, run_script

T = TypeVar("T")

_SHARE = 1 / 3
"""Of the remaining time, for one run of one script."""
_NEEDED_SECONDS, _SPARE_SECONDS = 120.0, 15.0
"""The most that one run gets while no tactic proves the model, and once one does."""
_SUPERSEDED = "// uapc: this script does not prove the edited model."
_UNCHECKED = "// uapc: this script was not shown to prove the model, before or after the edit."
_LINE = re.compile(r"[^\r\n]*\S[^\r\n]*")


@dataclass
class _Verdicts:
    """The indices of an entry's scripts, by what they do in a draft."""

    proving: list[int] = field(default_factory=list)
    broken: list[int] = field(default_factory=list)
    unchecked: list[int] = field(default_factory=list)
    """Those that did not prove the original either."""


class Reprover:
    def __init__(self, entry: Entry, analysis: Analysis, instance: Instance) -> None:
        self._entry, self._analysis, self._instance = entry, analysis, instance
        self._traces: dict[int, Trace | None] = {}
        self._seconds = _NEEDED_SECONDS
        self.notes: list[str] = []
        """What was done to the tactics beyond following the model."""

    def draft(self) -> Draft:
        """A draft that has passed every check."""
        level_of = self._instance.level_of
        wanted = wanted_changes(
            self._analysis, level_of, written_hints(self._entry), self._instance.gone
        )
        draft = Draft(self._entry, wanted)
        verdicts = self._mend_scripts(draft)
        substitute: str | None = AUTO
        if (verdicts.broken or not verdicts.proving) and not self._closes(draft, AUTO):
            annotations = annotations_of(self._analysis.labelled, level_of)
            annotated = Draft(self._entry, wanted | annotations)
            if annotations and self._closes(annotated, AUTO):
                self.notes.append("the invariants of the proof are now annotations")
                draft, verdicts = annotated, self._mend_scripts(annotated)
            else:
                substitute = self._generated(draft)
        self._check(draft, self._settle(draft, verdicts, substitute))
        return draft

    def _limited(self, job: Callable[[], T]) -> T | None:
        """The result of a job that may fail or take too long."""
        try:
            with deadline.within(min(deadline.remaining() * _SHARE, self._seconds)):
                return job()
        except (Refused, InputError, OutOfTime):
            deadline.check()
            return None

    def _root(self, entry: Entry) -> Goal:
        if entry.problem is None or not same_up_to_tidying(entry.problem, self._instance.problem):
            raise InternalError("the edited model is not the certified instance")
        return Goal(Sequent((), (entry.problem,)))

    def _closes(self, draft: Draft, script: str) -> bool:
        entry = draft.load()
        root = self._root(entry)
        return self._limited(lambda: run_script(root, script, entry.scope)) == []

    def _generated(self, draft: Draft) -> str | None:
        entry = draft.load()
        root = self._root(entry)
        script = self._limited(lambda: script_from(self._instance.proof, root, entry.scope))
        return script if script and self._closes(draft, script) else None

    def _trace(self, index: int) -> Trace | None:
        """The run of a script on the original, if it proves that."""

        def run() -> Trace:
            tracer = Tracer(self._entry, self._entry.tactics[index])
            tracer.prove()
            return tracer.trace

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
        for index, script in enumerate(self._entry.tactics):
            # Loose matching lets a stale locator pass here that KeYmaera X would refuse, so the
            # repaired text comes first.
            repaired = self._repaired(draft, index) if ScriptText(script).has_arguments else None
            for text in dict.fromkeys([repaired, draft.scripts[index]]):
                if text is not None and self._closes(draft, text):
                    draft.scripts[index], self._seconds = text, _SPARE_SECONDS
                    verdicts.proving.append(index)
                    break
            else:
                (verdicts.unchecked if self._trace(index) is None else verdicts.broken).append(
                    index
                )
        return verdicts

    def _settle(self, draft: Draft, verdicts: _Verdicts, substitute: str | None) -> str:
        """Mark or replace the scripts that fail. Gives the name of a tactic that does not."""
        scripts, newline = self._entry.tactics, self._entry.source.newline
        if substitute is None and not verdicts.proving:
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

    def _check(self, draft: Draft, tactic: str) -> None:
        entry = draft.load()
        self._root(entry)
        attempt = prove(entry, tactic)
        if attempt.proof is None or attempt.used != tactic:
            raise UapcError(f"the edited model does not prove again: {attempt.message}")
