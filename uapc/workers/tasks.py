"""What a worker does with one entry: prove it, then hand the proof to a follow-up."""

from __future__ import annotations

import gc
import math
import os
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from typing import ClassVar

from uapc.analysis.declared_levels import turns_of
from uapc.analysis.labels.labelling import check_options, label_problem
from uapc.analysis.options import Options
from uapc.arithmetic import deadline, pool, solver
from uapc.caching.store import Store, configured_store
from uapc.certifying.ledger import Accepted, Ledger
from uapc.certifying.writing import Writer
from uapc.check.terms import Formula
from uapc.errors import InputError, OutOfTime, UapcError
from uapc.kernel import AnyProof
from uapc.processes.serving import Send
from uapc.processes.starting import forks
from uapc.proving.lemmas import Lemmas, steps_of
from uapc.proving.lemmas import current as current_lemmas
from uapc.proving.prover import AUTO, Attempt, explain_undefined, prove
from uapc.runs.beside_proof import Refuter
from uapc.syntax.archive import Entry
from uapc.syntax.limits import allow_deep_recursion
from uapc.syntax.parsing.tables import tables
from uapc.syntax.source import printable
from uapc.workers.updates import Channel

DEFAULT_TIMEOUT = 60.0
_PROVING_SHARE = 0.8
"""Of the time limit, where an analysis follows the proof."""
_EXPLAINING_SHARE = 0.25
"""Of the time limit, for finding out whether a failure rests on an undefined term."""
_DOUBTING_SHARE = 0.04
"""Of the time limit, to look for a run against a conditional proof."""
_COLLECTION_THRESHOLDS = 200_000, 50, 50
"""Little of a proof ever becomes garbage, so looking for some is mostly time lost."""

FollowUp = Callable[[Entry, AnyProof, Options, Channel], None]
Known = tuple[tuple[str, bytes | None], ...]
"""The keys of some lemmas, each with its pickled steps, or with None if it has no proof."""


def prepare_worker() -> None:
    """Set up a process that is to work on one entry."""
    allow_deep_recursion()
    gc.enable()
    gc.set_threshold(*_COLLECTION_THRESHOLDS)


@dataclass(frozen=True)
class Task:
    follow_up: FollowUp | None = None
    options: Options = field(default_factory=Options)
    tactic: str | None = None
    timeout: float = DEFAULT_TIMEOUT
    lemmas: tuple[Entry, ...] = ()
    """The entries of further archives, for `useLemma`."""
    assume_arithmetic: bool = False
    known: Known = ()
    """The lemmas that other workers have settled."""
    is_lemma: bool = False
    """Whether another worker waits for the steps of this proof."""
    project: tuple[Entry, ...] = ()
    """The entries that lend each other their lemmas. By default, those of the batch."""
    certificate: bool = False
    """Whether the result is to have the certificate."""
    cache: Store | None = field(default_factory=configured_store)
    """By default there is one only if `UAPC_CACHE` names its folder."""
    jobs: int = 1
    """How many processes its batch may use."""
    proves: ClassVar[bool] = True

    @property
    def proving_seconds(self) -> float:
        return self.timeout * (_PROVING_SHARE if self.follow_up else 1)

    def for_lemma(self) -> Task:
        """The task for an entry that is only needed as a lemma."""
        return replace(self, follow_up=None, options=Options(), tactic=None, certificate=False)

    def __post_init__(self) -> None:
        if math.isnan(self.timeout) or self.timeout <= 0:
            raise InputError("the time limit must be a positive number of seconds")

    def prepare(self, entries: Sequence[Entry]) -> None:
        """Refuse options that fit no entry, and get ready to start several workers."""
        if self.options.selectors():
            problems = [(e.problem, e.scope) for e in entries if e.problem is not None]
            check_options(self.options, problems)
        if self.options.rules is not None or self.options.encoding is not None:
            from uapc.analysis.search.program import program_files

            program_files(self.options)
        if self.options.levels or self.options.rules is not None:
            turns_of(self.options)
        if self.options.preferences:
            from uapc.analysis.search.preference_files import preference_files, read_preference

            for path in preference_files(self.options):
                read_preference(path, 1)
        if self.cache is not None and self.proves:
            import_module("uapc.workers.remembering")
            import_module("uapc.caching.keys").version()  # once, for all workers that fork
        if len(entries) > 1:
            self.preload()

    def preload(self) -> None:
        """Load once what every worker would load, where they inherit it."""
        if forks():
            tables()
            for name in ("flint", "uapc.arithmetic.portfolio", "uapc.arithmetic.subqueries"):
                import_module(name)
            if self.follow_up:
                import_module("uapc.analysis.findings")

    def perform(self, entry: Entry, send: Send) -> None:
        """The whole life of a worker. No exception leaves it."""
        channel = Channel(send)
        try:
            prepare_worker()
            solver.reset()
            known = {key: pickle.loads(steps) if steps else None for key, steps in self.known}
            lemmas = Lemmas(self.lemmas, known, self.assume_arithmetic, self.project)
            ledger = Ledger(_recorder(entry, channel) if self.certificate else None)
            with deadline.within(self.timeout), lemmas.in_use(), ledger.in_use():
                self.work(entry, channel)
        except OutOfTime:
            channel.assign(stopped="time")
        except InputError as error:
            channel.assign(status="error", message=str(error), input_error=error)
        except MemoryError:
            return  # without `done`, this counts as a worker that died
        except Exception as error:
            channel.assign(status="error", complete=False)
            channel.note(internal_error(error))
        channel.done()

    def work(self, entry: Entry, channel: Channel) -> None:
        channel.assign(warnings=entry.warnings)
        if entry.problem is None:
            raise entry.error or InputError("the entry has no problem")
        if entry.unsupported:
            channel.assign(status="unsupported", message=f"uapc cannot handle {entry.unsupported}")
            return
        channel.assign(atoms=label_problem(entry.problem).atoms)
        proving = partial(self._prove, entry, entry.problem, channel)
        following = partial(self._follow, entry, channel)
        if self.cache is not None:
            from uapc.workers.remembering import Memory, Request

            request = Request(*(getattr(self, name) for name in Request._fields))
            Memory(self.cache, request, entry, channel).work(proving, following)
        elif proof := proving():
            following(proof)

    def _prove(self, entry: Entry, problem: Formula, channel: Channel) -> AnyProof | None:
        refuter = Refuter(problem)
        with channel.timing("prove_seconds"), deadline.within(self.proving_seconds):
            attempt = self._attempt(entry, refuter)
        if self.is_lemma:
            channel.lemma(_pickled(attempt))
        channel.assign(
            status=_status(attempt),
            stopped="time" if attempt.timed_out else None,
            message=attempt.message,
            proof=attempt.used,
            script=attempt.script,
            legacy=attempt.legacy,
            assumed_goals=tuple(dict.fromkeys(attempt.conditional.assumed))
            if attempt.conditional
            else (),
            open_goal=str(attempt.open_goal) if attempt.open_goal else None,
            countermodel=attempt.countermodel,
        )
        if attempt.script != "as-written":
            for sentence in current_lemmas().whereabouts(entry, self.tactic):
                channel.note(sentence)
        if (proof := attempt.proof or attempt.conditional) is None:
            with deadline.within(min(self.timeout * _EXPLAINING_SHARE, deadline.remaining() / 2)):
                if not self.is_lemma and (why := explain_undefined(entry, self.tactic, attempt)):
                    channel.note(why)
            channel.doing("looking for a counterexample")
            if run := refuter.counterexample():
                channel.assign(status="unproved", stopped=None, counterexample=run)
        return proof

    def _follow(self, entry: Entry, channel: Channel, proof: AnyProof) -> None:
        if self.follow_up:
            channel.doing("analysing")
            with channel.timing("analyze_seconds"):
                self.follow_up(entry, proof, self.options, channel)

    def _attempt(self, entry: Entry, refuter: Refuter) -> Attempt:
        failures = [Attempt(None, AUTO)]
        proving = partial(
            prove, assume_arithmetic=self.assume_arithmetic, on_failure=failures.append
        )
        attempt = refuter.beside(lambda: proving(entry, self.tactic))
        if attempt and attempt.conditional:
            # A run that breaks the claim shows that an assumed goal is false.
            with deadline.within(self.timeout * _DOUBTING_SHARE):
                attempt = None if refuter.counterexample() else attempt
        return attempt or replace(failures[-1], timed_out=False)


def _recorder(entry: Entry, channel: Channel) -> Callable[[Accepted], None] | None:
    """Each claim is sent at once, so the certificate has every set that is reported."""
    if entry.problem is None:
        return None
    writer = Writer(entry.problem)
    return lambda accepted: channel.add("certificate_rows", writer.rows(accepted))


def _status(attempt: Attempt) -> str:
    if attempt.proof or attempt.conditional:
        return "proved" if attempt.proof else "conditional"
    return "timeout" if attempt.timed_out else "unproved"


def _pickled(attempt: Attempt) -> bytes | None:
    with suppress(RecursionError):
        if steps := steps_of(attempt):
            return pickle.dumps(steps)
    return None


@dataclass(frozen=True)
class EntryJob:
    """A task on one entry, as the job of a child. Its parent says how many solvers it may use."""

    task: Task
    entry: Entry

    def work(self, send: Send) -> None:
        self.task.perform(self.entry, send)

    def hear(self, solver_workers: int) -> None:
        pool.resize(solver_workers)


def internal_error(error: Exception) -> str:
    """One line for a bug report, in place of a traceback."""
    if isinstance(error, UapcError):
        return printable(f"internal error: {error}")
    trace, place = error.__traceback__, ""
    while trace is not None:
        place = f"{os.path.basename(trace.tb_frame.f_code.co_filename)}:{trace.tb_lineno}"
        trace = trace.tb_next
    return printable(f"internal error: {type(error).__name__} at {place}: {error}")
