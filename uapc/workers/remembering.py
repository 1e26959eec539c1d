"""A worker's use of the cache: it recalls a stage of the work on its entry, or else records it.

| record   | key                                | content                                      |
| proof    | the entry, its scripts and lemmas  | the reports, the claim, and the steps        |
| failure  | the same                           | the reports                                  |
| analysis | that proof, options and follow-up  | the reports, and the claim of each set       |
| lessons  | that proof and the options         | what the search has learned against levels   |

The worker reads records, and its parent writes them.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from uapc import certifying, kernel
from uapc.analysis.options import Options
from uapc.analysis.search.lessons import Lesson, tutored_by
from uapc.arithmetic import deadline, memory, normal_form
from uapc.caching import keys, records
from uapc.caching.places import Words
from uapc.caching.records import CLAIM, REPORTS, Draft, Effort, Record
from uapc.caching.steps import decoded_steps, encoded_steps
from uapc.caching.store import Store
from uapc.caching.values import decoded, encoded
from uapc.caching.vouching import NEEDING_CLAIMS, Voucher
from uapc.certifying.ledger import Accepted
from uapc.certifying.writing import Writer
from uapc.check.mutation import Claim
from uapc.check.terms import Formula
from uapc.errors import OutOfTime
from uapc.kernel import AnyProof, Goal, Refused, Sequent, Step
from uapc.proving.lemmas import current as current_lemmas
from uapc.syntax.archive import Entry
from uapc.tactics.shapes import invented
from uapc.workers.updates import Channel

if TYPE_CHECKING:
    from uapc.analysis.proof_analysis import Analysis
    from uapc.analysis.search.proposals import Search

T = TypeVar("T")
Report = tuple[str, Any]
"""The action and the value of an update."""


class Request(NamedTuple):
    """What the cache has to know of a task. The names are those of `Task`."""

    follow_up: object
    options: Options
    tactic: str | None
    assume_arithmetic: bool
    is_lemma: bool
    timeout: float
    proving_seconds: float
    jobs: int


def _or_none(work: Callable[[], T]) -> T | None:
    """A record can be wrong in any way, and must then count as missing."""
    try:
        return work()
    except MemoryError:
        raise
    except Exception:
        deadline.check()
        return None


class _Recorder:
    """Sends the parent each event of a stage as it happens."""

    def __init__(self, channel: Channel, problem: Formula, key: str, head: str) -> None:
        self._channel, self._writer = channel, Writer(problem)
        self.draft = Draft(key, [head])
        self.reported: dict[str, Any] = {}
        channel.begin_record(key, head)

    def keep(self, action: str, value: Any) -> None:
        try:
            line = records.event(action, value)
        except (TypeError, ValueError, AttributeError, RecursionError):
            self._channel.end_record(None)
        else:
            self.draft.lines.append(line)
            self._channel.extend_record(line)

    def claim(self, accepted: Accepted) -> None:
        if rows := self._writer.rows(accepted):
            self.keep(CLAIM, rows)

    def report(self, action: str, value: Any) -> None:
        if action == "assign":  # the checker finds the assumed goals again
            self.reported |= value
            self.keep(action, {name: x for name, x in value.items() if name != "assumed_goals"})
        elif action == "note" or (action == "add" and value[0] != "certificate_rows"):
            self.keep(action, value)


class Memory:
    """It works under the time limit, the lemmas and the ledger of the entry."""

    def __init__(self, store: Store, task: Request, entry: Entry, channel: Channel) -> None:
        assert entry.problem is not None
        self._store, self._task, self._entry, self._channel = store, task, entry, channel
        self._problem, self._words = entry.problem, Words(entry)
        self._ledger = certifying.current()
        self._proving = Effort(task.proving_seconds, task.jobs)
        self._analysing = Effort(task.timeout, task.jobs)
        self._proof_key = keys.of_proof(entry, self._words, task.tactic, current_lemmas())
        self._failure_key = keys.digest(self._proof_key, task.is_lemma, task.follow_up is None)
        self._proof_name = ""
        """Tells the proof at hand from any other of the entry, which would have other sets."""
        self._assumed: tuple[Sequent, ...] = ()

    def work(
        self, prove: Callable[[], AnyProof | None], follow: Callable[[AnyProof], None]
    ) -> None:
        """Do what `prove` and then `follow` would, with as little of them as possible."""
        channel, proof = self._channel, None
        with channel.timing("prove_seconds"):
            record = _or_none(self._recall_proof)
            if record is None and _or_none(self._recall_failure):
                return
        if record is not None:
            if self._task.follow_up is None:
                return
            channel.doing("analysing")
            with channel.timing("analyze_seconds"):
                if _or_none(self._recall_analysis):
                    return
                proof = _or_none(lambda: self._rebuilt(record))
        if (proof := proof or self._prove(prove)) and self._task.follow_up:
            self._follow(proof, follow)

    def _read(self, key: str | None) -> Record | None:
        data = self._store.get(key) if key else None
        return None if data is None else Record(data, self._words)

    @contextmanager
    def _recording(self, key: str, effort: Effort) -> Iterator[_Recorder]:
        """The record is kept if the block ends or runs out of time, but not after a fault."""
        head = records.head(effort, self._words)
        recorder, channel = _Recorder(self._channel, self._problem, key, head), self._channel
        try:
            with channel.overheard_by(recorder.report), self._ledger.watched_by(recorder.claim):
                yield recorder
        except OutOfTime:
            recorder.keep("assign", {"stopped": "time"})
            channel.end_record(key)
            raise
        except Exception:
            channel.end_record(None)
            raise
        channel.end_record(recorder.draft.key)

    def _send(self, record: Record, reports: Sequence[Report]) -> None:
        for report in reports:
            self._channel.post(*report)
        if record.was_cut_short:
            self._channel.recalled_stop()

    def _prove(self, prove: Callable[[], AnyProof | None]) -> AnyProof | None:
        with self._recording(self._failure_key, self._proving) as recorder:
            if proof := prove():
                steps = (node.step for node in proof.nodes)
                with suppress(RecursionError):
                    recorder.keep("steps", encoded_steps(steps, self._entry.source))
                recorder.keep("seconds", self._channel.stats.prove_seconds)
                recorder.keep("final", self._is_final(recorder.reported))
                recorder.draft.key = self._proof_key
        self._proof_name = hashlib.sha256(recorder.draft.data()).hexdigest()
        return proof

    def _is_final(self, reported: dict[str, Any]) -> bool:
        """Whether the proof is the first choice, so that more time would give no other."""
        entry = self._entry
        first = reported["script"] == "as-written" or not entry.tactics
        alone = not current_lemmas().used_by(entry, self._task.tactic)
        return first and alone and reported["status"] == "proved" and not reported["message"]

    def _recall_proof(self) -> Record | None:
        record = self._read(self._proof_key)
        if record is None or not (record.kept("final") or record.stands_for(self._proving)):
            return None
        reports = [record.report(event) for event in record.events if event[0] in REPORTS]
        if (certificate := record.certificate()) is None:
            return None
        self._ledger.propose(certificate.refutations, certificate.cofactors)
        holes = {claim: self._ledger.recheck(claim, cases) for claim, cases in certificate.claims}
        self._assumed = tuple(dict.fromkeys(holes[Claim(self._problem)]))
        if self._assumed and not self._task.assume_arithmetic:
            return None
        verdict = {
            "status": "conditional" if self._assumed else "proved",
            "assumed_goals": self._assumed,
        }
        if _fields_in(reports).keys() & NEEDING_CLAIMS:
            return None
        if self._task.is_lemma:
            steps = (step.map_hints(invented) for step in self._steps(record))
            self._channel.lemma(pickle.dumps(tuple(steps)))
        self._channel.recalled_proving_seconds = float(record.kept("seconds"))
        self._proof_name = hashlib.sha256(record.data).hexdigest()
        self._send(record, [(a, x | verdict if a == "assign" else x) for a, x in reports])
        return record

    def _recall_failure(self) -> bool:
        record = self._read(self._failure_key)
        if record is None or not record.stands_for(self._proving):
            return False
        reports = [record.report(event) for event in record.events if event[0] in REPORTS]
        statuses = {_fields_in([report]).get("status") for report in reports}
        if statuses - {None, "unproved", "timeout"} or _fields_in(reports).keys() & NEEDING_CLAIMS:
            return False
        self._send(record, reports)
        return True

    @staticmethod
    def _steps(record: Record) -> list[Step]:
        return decoded_steps(record.kept("steps"), record.move)

    def _rebuilt(self, record: Record) -> AnyProof:
        """The kernel's proof. Its arithmetic is what the checker has just accepted."""
        for core in self._ledger.cores():
            if pieces := frozenset(x for formula in core for x in normal_form.pieces(formula)):
                memory.remember_core(pieces, shrunk=False)

        def apply(goal: Goal, step: Step) -> tuple[Goal, ...]:
            deadline.check()
            return goal.apply(step)

        root = Goal(Sequent((), (self._problem,)))
        kernel.rerun(root, self._steps(record), apply)
        proof = root.conditional_proof()
        if set(proof.assumed) != set(self._assumed):
            raise Refused("the steps assume other goals than the checker found")
        return proof if self._assumed else root.proof()

    def _analysis_key(self) -> str | None:
        """None unless the follow-up is one whose reports can all be held to claims."""
        if not getattr(follow_up := self._task.follow_up, "can_be_recalled", False):
            return None
        options = keys.of_options(self._task.options)
        return options and keys.digest(self._proof_name, options, repr(follow_up))

    def _recall_analysis(self) -> bool:
        record = self._read(self._analysis_key())
        if record is None or not record.stands_for(self._analysing):
            return False
        certificate = record.certificate()
        claims = iter(certificate.claims if certificate else ())
        if certificate:
            self._ledger.propose(certificate.refutations, certificate.cofactors)
        scope, reports = self._entry.scope, []
        voucher = Voucher(self._problem, self._task.options, scope, bool(self._assumed))
        try:
            for event in record.events:
                if event[0] == CLAIM:
                    claim, cases = next(claims)
                    if set(self._ledger.recheck(claim, cases)) <= set(self._assumed):
                        voucher.accepted(claim)
                else:
                    report = record.report(event)
                    for name, part in _fields_in([report]).items():
                        voucher.reported(name, part)
                    reports.append(report)
        except (OutOfTime, Refused):
            if deadline.remaining() > 0:
                raise
            reports.append(("assign", {"complete": False, "stopped": "time"}))
        self._send(record, reports)
        return True

    def _follow(self, proof: AnyProof, follow: Callable[[AnyProof], None]) -> None:
        begun: list[tuple[Analysis, Search]] = []

        def tutor(analysis: Analysis, search: Search) -> None:
            if analysis.proof is proof:
                begun.append((analysis, search))
                _or_none(lambda: self._teach(analysis, search))

        with tutored_by(tutor):
            if (key := self._analysis_key()) is None:
                follow(proof)
                return
            with self._recording(key, self._analysing):
                follow(proof)
        for analysis, search in begun[:1]:
            if lessons_key := self._lessons_key(analysis):
                with self._recording(lessons_key, self._analysing) as recorder:
                    lessons = search.lessons(analysis.certified)
                    recorder.keep("lessons", encoded(lessons, list[Lesson]))
                    recorder.keep("analysis", key)

    def _lessons_key(self, analysis: Analysis) -> str | None:
        options = keys.of_options(analysis.options)
        return options and keys.digest(self._proof_name, options, "lessons")

    def _teach(self, analysis: Analysis, search: Search) -> None:
        if (record := self._read(self._lessons_key(analysis))) is None:
            return
        lessons = decoded(record.kept("lessons"), list[Lesson], record.move)
        allowed, wanted = record.effort, self._analysing
        if allowed.seconds < wanted.seconds or allowed.jobs < wanted.jobs:
            lessons = [replace(lesson, doubts=()) for lesson in lessons]
        search.adopt(lessons)
        if (earlier := self._read(record.kept("analysis"))) and (found := earlier.certificate()):
            self._ledger.propose(found.refutations, found.cofactors)


def _fields_in(reports: Sequence[Report]) -> dict[str, Any]:
    """The fields of the result that some reports set. What is added to one comes as a list."""
    found: dict[str, Any] = {}
    for action, value in reports:
        found |= value if action == "assign" else {value[0]: [value[2]]} if action == "add" else {}
    return found
