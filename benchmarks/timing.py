"""The timed regions. All of this runs in the process of one measurement."""

from __future__ import annotations

import resource
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

from benchmarks.baselines.marco import Marco
from benchmarks.baselines.mutate import GreedyMutation
from benchmarks.measurement import (
    MARCO,
    MINIMIZE,
    MUTATE,
    MUTATE_FORMULAS,
    Method,
    Report,
    checksum,
)
from benchmarks.models import Model
from benchmarks.phases import PhaseClock
from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.options import Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.results import STATEMENT_KINDS, Atom, Mutation
from uapc.arithmetic import deadline, solver
from uapc.arithmetic.translation import translator
from uapc.errors import OutOfTime
from uapc.kernel import Proof
from uapc.minimizing.minimizer import Minimizer, first_options
from uapc.proving.prover import Attempt, prove, prove_formula
from uapc.syntax.parser import parse_formula
from uapc.workers.tasks import DEFAULT_TIMEOUT, internal_error, prepare_worker

_WARM_UP = "w>0 & u>=0 -> [{w'=u*w}]w^3>0"


@dataclass(frozen=True)
class Job:
    part: str
    model: Model
    method: Method
    prove_limit: float
    limit: float
    """For what follows the proof."""


def measure(job: Job, report: Report) -> None:
    """Reports `stage` as well, so that the parent knows which limit to enforce."""
    try:
        _warm_up(job.method)
        warm = _peak_mb()
        _prove_and_follow_up(job, report)
        report(peak_mb=_peak_mb(), added_mb=_peak_mb() - warm)
    except Exception as error:
        report(status="error", message=internal_error(error))
    report(stage="finished")


def _warm_up(method: Method) -> None:
    """Z3's first check and the page faults after a fork would otherwise count as proving."""
    prepare_worker()
    proof = prove_formula(parse_formula(_WARM_UP), "implyR(1); ODE(1)").proof
    if proof is None:
        raise RuntimeError("the warm-up model was not proved")
    analysis = Analysis(proof)
    next(Marco(analysis).sets() if method == MARCO else analysis.sets())
    solver.reset()
    translator()  # a new Z3 context takes longer than a small proof


def _peak_mb() -> float:
    unit = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def _prove_and_follow_up(job: Job, report: Report) -> None:
    entry = job.model.entry
    if entry.problem is None or entry.unsupported:
        report(status="unproved", message=entry.unsupported or str(entry.error))
        return
    atoms = label_problem(entry.problem).atoms
    open_atoms = sum(atom.kind != "goal" and bool(atom.options) for atom in atoms)
    report(atoms=len(atoms), open_atoms=open_atoms, stage="proving")
    # The tool divides its time limit among its attempts. It gets the usual one, so that it behaves
    # as for a user, and the benchmark's shorter limits are enforced from outside.
    with deadline.within(max(DEFAULT_TIMEOUT, 2 * (job.prove_limit + job.limit))):
        start = perf_counter()
        attempt = prove(entry)
        prove_seconds = perf_counter() - start
        if attempt.proof is None:
            report(status="unproved", message=attempt.message or "")
            return
        statistics = solver.statistics
        calls, z3_seconds = statistics.calls, statistics.seconds
        report(
            prove_seconds=prove_seconds,
            prove_z3_calls=calls,
            proof_steps=len(attempt.proof.nodes),
            stage="following",
        )
        if job.method in (MUTATE, MUTATE_FORMULAS):
            _time_mutation(job, attempt, prove_seconds, report)
        elif job.method == MINIMIZE:
            _time_minimizing(job, attempt.proof, prove_seconds, report)
        elif job.method == MARCO:
            _time_marco(job, attempt.proof, report)
        else:
            _time_analysis(job, attempt.proof, report)
        report(z3_calls=statistics.calls - calls, z3_seconds=statistics.seconds - z3_seconds)


def _count_levels(mutations: Sequence[Mutation], atoms: Sequence[Atom]) -> dict[str, int]:
    removed = {mutation.label for mutation in mutations if mutation.level == "R"}
    statements = {atom.label for atom in atoms if atom.kind in STATEMENT_KINDS}
    return {
        "removed": len(removed),
        "removed_statements": len(removed & statements),
        "weakened": len(mutations) - len(removed),
    }


def _checksum(sets: Sequence[Sequence[Mutation]]) -> str:
    return checksum([(mutation.label, mutation.choice) for mutation in one] for one in sets)


def _time_analysis(job: Job, proof: Proof, report: Report) -> None:
    method, limit = job.method, job.model.set_limit
    options = Options(method.calculus, encoding=method.name)
    clock, sets = PhaseClock(), []
    start = perf_counter()
    analysis = Analysis(proof, options, job.model.entry.scope)
    for found in analysis.sets(limit):
        sets.append(found.mutations)
        if len(sets) == 1 and not analysis.search.in_doubt:
            report(
                first_seconds=perf_counter() - start,
                **_count_levels(found.mutations, analysis.atoms),
            )
    sets_seconds = perf_counter() - start
    summary = analysis.summary() if limit else None
    seconds = perf_counter() - start
    if summary is None:
        settled, answer = analysis.complete, _checksum(sets)
    else:
        groups = {"A": summary.always, "S": summary.sometimes, "N": summary.never}
        letters = {label: letter for letter, labels in groups.items() for label in labels}
        verdicts = "".join(letters.get(atom.label, "?") for atom in analysis.atoms)
        settled, answer = not summary.undecided, checksum([verdicts])
        report(verdicts=verdicts)
    report(status="done" if settled else "undecided", answer=answer, sets=len(sets))
    report(sets_seconds=sets_seconds, seconds=seconds, **clock.readings())
    report(stage="sizing")
    report(**_ground_size(analysis))


def _ground_size(analysis: Analysis) -> dict[str, int]:
    """Of clingo's program at the end, so with the DA that has been enumerated or learned."""
    counts = analysis.search.program.control.statistics["problem"]["lp"]
    return {"ground_atoms": int(counts["atoms"]), "ground_rules": int(counts["rules"])}


def _time_marco(job: Job, proof: Proof, report: Report) -> None:
    start, sets = perf_counter(), []
    analysis = Analysis(proof, scope=job.model.entry.scope)
    marco = Marco(analysis)
    for mutations in marco.sets():
        sets.append(mutations)
        if len(sets) == 1 and not marco.undecided:
            report(first_seconds=perf_counter() - start, **_count_levels(mutations, analysis.atoms))
    seconds = perf_counter() - start
    report(status="undecided" if marco.undecided else "done", answer=_checksum(sets))
    report(sets=len(sets), sets_seconds=seconds, seconds=seconds)


def _time_mutation(job: Job, attempt: Attempt, prove_seconds: float, report: Report) -> None:
    start = perf_counter()
    greedy = GreedyMutation(job.model.entry, attempt.used, prove_seconds)
    for mutations in greedy.progress(statements=job.method == MUTATE):
        report(attempts=greedy.attempts, cut_off_seconds=greedy.cut_off_seconds)
        report(**_count_levels(mutations, greedy.atoms))
    seconds = perf_counter() - start
    report(status="done", sets=1, first_seconds=seconds, sets_seconds=seconds, seconds=seconds)


def _time_minimizing(job: Job, proof: Proof, prove_seconds: float, report: Report) -> None:
    start = perf_counter()
    with suppress(OutOfTime), deadline.within(job.limit - prove_seconds):
        first = Analysis(proof, first_options(Options(), statements=False), job.model.entry.scope)
        minimizer = Minimizer(first, prove_seconds)
        for _ in minimizer.steps():
            if minimal := minimizer.minimal():
                verdicts = "".join(one.verdict[0] for one in minimal.verdicts)
                report(verdicts=verdicts, **_count_levels(minimal.mutations, first.atoms))
    report(status="done", seconds=perf_counter() - start)
