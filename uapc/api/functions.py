"""The jobs of the command line as functions. Each entry is worked on in a process of its own."""

from __future__ import annotations

import warnings
from collections.abc import Generator, Iterable, Mapping
from dataclasses import replace

from uapc.analysis.options import Options
from uapc.analysis.questions.instances import Instance, InstanceSpace
from uapc.analysis.results import MutationSet
from uapc.api.display import Explanations
from uapc.api.instance_streams import space_of, stream_instances
from uapc.api.streams import Stream, require_proved
from uapc.errors import InputError
from uapc.report.result import EntryResult, Explanation
from uapc.syntax.archive import Entry
from uapc.workers.batch import Batch, LiveResult, NoAnswer
from uapc.workers.follow_ups.analysing import DEFAULT_LIMIT, EVERY_SET, Analyse
from uapc.workers.tasks import DEFAULT_TIMEOUT, FollowUp, Task

_DEFAULTS = Options()


def _batch(
    entry: Entry,
    follow_up: FollowUp | None,
    options: Options,
    tactic: str | None,
    timeout: float,
    lemmas: Iterable[Entry],
    assume_arithmetic: bool = False,
    certificate: bool = False,
) -> Batch:
    task = Task(follow_up, options, tactic, timeout, tuple(lemmas), assume_arithmetic)
    return Batch([entry], replace(task, certificate=certificate))


def _result(batch: Batch) -> EntryResult:
    with batch:
        result = batch.entries[0].wait()
    if result.input_error:
        raise result.input_error
    return result


def prove(
    entry: Entry,
    *,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    assume_arithmetic: bool = False,
    certificate: bool = False,
) -> EntryResult:
    """Prove an entry. A failure is in the result; only bad input raises, as `InputError`.

    With `certificate`, here and below, the result's `certificate` is JSON for `uapc check`.
    """
    return _result(
        _batch(entry, None, _DEFAULTS, tactic, timeout, lemmas, assume_arithmetic, certificate)
    )


def analyze(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    limit: int | None = DEFAULT_LIMIT,
    loosen: bool = False,
    explain: bool = False,
    cross_check: bool = False,
    audit: bool = True,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    assume_arithmetic: bool = False,
    certificate: bool = False,
) -> EntryResult:
    """Prove an entry, and find up to `limit` optimal sets, the summary and the findings.

    `loosen` fills in `bounds`, and `explain` fills in `nodes` and `reasons`. As with `prove`, only
    bad input raises.
    """
    follow_up = Analyse(limit, loosen=loosen, explain=explain, cross_check=cross_check, audit=audit)
    return _result(
        _batch(entry, follow_up, options, tactic, timeout, lemmas, assume_arithmetic, certificate)
    )


def analyze_all(
    entries: Iterable[Entry],
    options: Options = _DEFAULTS,
    *,
    jobs: int = 1,
    limit: int | None = DEFAULT_LIMIT,
    loosen: bool = False,
    explain: bool = False,
    cross_check: bool = False,
    audit: bool = True,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    assume_arithmetic: bool = False,
    certificate: bool = False,
) -> Generator[EntryResult, None, None]:
    """`analyze` for each entry, in their order, `jobs` at a time.

    The entries lend each other their lemmas. A broken one does not stop the others: its result
    has `input_error` set.
    """
    follow_up = Analyse(limit, loosen=loosen, explain=explain, cross_check=cross_check, audit=audit)
    task = Task(follow_up, options, tactic, timeout, tuple(lemmas), assume_arithmetic)
    with Batch(list(entries), replace(task, certificate=certificate), jobs) as batch:
        for live in batch:
            yield live.wait()


def minimize(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    statements: bool = False,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    certificate: bool = False,
) -> EntryResult:
    """Prove an entry, and fill in `minimal`: all that can go, and a run for what stays.

    With `statements`, assignments and equations may go too. As with `prove`, only bad input raises.
    """
    from uapc.workers.follow_ups.minimizing import Minimize

    if options.open_goals or options.generalize or options.require:
        raise InputError("minimize takes none of open_goals, generalize and require")
    follow_up = Minimize(statements)
    return _result(_batch(entry, follow_up, options, tactic, timeout, lemmas, False, certificate))


def find_margins(
    entry: Entry,
    *,
    only: Iterable[str] = (),
    together: bool = False,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
) -> EntryResult:
    """Prove an entry, and fill in `margins`: how far each statement, sensor and period may err.

    `only` has labels, texts or kinds. As with `prove`, only bad input raises.
    """
    follow_up = _margins_of(entry, only, together, write=False)
    return _result(_batch(entry, follow_up, _DEFAULTS, tactic, timeout, lemmas))


def robust_model(
    entry: Entry,
    *,
    only: Iterable[str] = (),
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
) -> str:
    """An archive with the model in which the chosen margins hold at once, and its proof."""
    follow_up = _margins_of(entry, only, together=True, write=True)
    with _batch(entry, follow_up, _DEFAULTS, tactic, timeout, lemmas) as batch:
        text: str = batch.entries[0].answer()
    return text


def _margins_of(entry: Entry, only: Iterable[str], together: bool, write: bool) -> FollowUp:
    from uapc.margins.sources import check_selectors
    from uapc.workers.follow_ups.margins import FindMargins

    selectors = (only,) if isinstance(only, str) else tuple(only)
    check_selectors(selectors, [entry])
    return FindMargins(selectors, together, write)


def sets(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    assume_arithmetic: bool = False,
) -> Stream[MutationSet]:
    """Every optimal set, each as soon as it is certified."""
    return Stream(
        _batch(entry, EVERY_SET, options, tactic, timeout, lemmas, assume_arithmetic),
        LiveResult.sets,
    )


def instances(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    assume_arithmetic: bool = False,
) -> Stream[Instance]:
    """Every formula that some optimal set allows, once."""
    batch = _batch(entry, EVERY_SET, options, tactic, timeout, lemmas, assume_arithmetic)
    return Stream(batch, lambda live: stream_instances(batch, live, options))


def instance_space(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
) -> InstanceSpace:
    """All instances, to count and to sample. It raises `NoAnswer` unless every set was found."""
    result = require_proved(_result(_batch(entry, EVERY_SET, options, tactic, timeout, lemmas)))
    if not result.complete:
        raise NoAnswer(result)
    return space_of(result, options)


def why(
    entry: Entry,
    atom: str,
    options: Options = _DEFAULTS,
    *,
    set_number: int | None = None,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
) -> list[Explanation]:
    """Why each atom that a label, a text or a kind names cannot go."""
    from uapc.workers.follow_ups.questions import Why

    result = require_proved(
        _result(_batch(entry, Why(atom, set_number), options, tactic, timeout, lemmas))
    )
    if result.stopped:
        raise NoAnswer(result)
    return Explanations(result.explanations)


def facts(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
    assume_arithmetic: bool = False,
) -> str:
    """The fact base of the proof, as a program for clingo."""
    from uapc.workers.follow_ups.questions import export_facts

    with _batch(entry, export_facts, options, tactic, timeout, lemmas, assume_arithmetic) as batch:
        fact_base: str = batch.entries[0].answer()
    return fact_base


def apply(
    entry: Entry,
    options: Options = _DEFAULTS,
    *,
    set_number: int | None = None,
    mutate: Mapping[str, str] | None = None,
    tactic: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    lemmas: Iterable[Entry] = (),
) -> str:
    """The text of the entry's file with a set applied, by default the first; or with `mutate`.

    The new text is checked to prove again. An instance that no set admits raises `UapcError`.
    Removing a statement gives a `UserWarning`.
    """
    from uapc.workers.follow_ups.applying import Revise, joined_text, removal_warning

    revise = Revise(set_number, tuple((mutate or {}).items()))
    revise.check([entry])
    with _batch(entry, revise, options, tactic, timeout, lemmas) as batch:
        revision = batch.entries[0].answer()
    text = joined_text(entry, [revision], batch.task_with_lemmas())
    if warning := removal_warning(revision, "Options(keep_program=True)"):
        warnings.warn(warning, stacklevel=2)
    return text
