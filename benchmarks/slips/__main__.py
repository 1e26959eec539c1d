"""Seeds slips into the control loops of some archives, and counts the audit's warnings."""

from __future__ import annotations

import json
import sys
import time
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from random import Random

from benchmarks.arguments import count, seconds
from benchmarks.hardware import describe_machine
from benchmarks.markdown import plain, table
from benchmarks.models import ARCHIVES, Model, models_in
from benchmarks.slips.oracle import has_flaw
from benchmarks.slips.seeding import BRANCH, DOMAIN, PLANT, RESET, SLIPS, Design, design_of, mutants
from uapc.arithmetic import deadline
from uapc.audit.auditing import audit
from uapc.audit.results import STUCK, TIME_STOPS, UNCHALLENGED, WARNING
from uapc.check.terms import Loop
from uapc.check.variables import with_invariants
from uapc.errors import InputError, OutOfTime
from uapc.kernel import Proof
from uapc.proving.prover import AUTO, prove, prove_formula
from uapc.syntax.source import printable

_EXPECTED = {
    BRANCH: {STUCK},
    RESET: {TIME_STOPS},
    DOMAIN: {TIME_STOPS, UNCHALLENGED},
    PLANT: {UNCHALLENGED},
}
_SHARE = 0.9


@dataclass(frozen=True)
class Trial:
    model: str
    number: int
    """Among the mutants of its model."""
    slip: str
    flawed: bool = False
    proved: bool = False
    """A proof is sought only for a mutant that has the flaw."""
    warned: bool = False
    said: str = ""
    """What the audit made of the kinds that fit the slip."""


@cache
def _designs(folders: tuple[Path, ...]) -> dict[str, tuple[Model, Design]]:
    found = (
        (m, m.entry.problem and design_of(m.entry.problem)) for m in models_in(folders, ARCHIVES)
    )
    return {model.name: (model, design) for model, design in found if design}


@cache
def _annotated(model: Model, design: Design, timeout: float) -> Design:
    """With the invariant of the entry's proof, which may stand only in its script."""
    with suppress(OutOfTime), deadline.within(timeout):
        proof = None if design.loop.invariants else prove(model.entry).proof
        for node in proof.nodes if proof else ():
            if node.step.rule == "loop":
                loop = with_invariants(design.loop, (node.step.arguments["invariant"],))
                assert isinstance(loop, Loop)
                return design._replace(loop=loop)
    return design


def _proof(model: Model, mutant: Design, timeout: float) -> Proof | None:
    """By automation, or else by the entry's script, which is mended where it no longer fits."""
    for script in (AUTO, *(script.text for script in model.entry.tactics[:1])):
        with suppress(OutOfTime), deadline.within(timeout / 2):
            if proof := prove_formula(mutant.formula, script, model.entry.scope).proof:
                return proof
    return None


def run_trial(trial: Trial, folders: tuple[Path, ...], seed: int, timeout: float) -> Trial:
    model, design = _designs(folders)[trial.model]
    with suppress(OutOfTime), deadline.within(timeout):
        _, mutant = list(mutants(design))[trial.number]
        trial = replace(trial, flawed=has_flaw(trial.slip, design, mutant, seed))
    if not trial.flawed:
        return trial
    _, mutant = list(mutants(_annotated(model, design, timeout)))[trial.number]
    if (proof := _proof(model, mutant, timeout)) is None:
        return trial
    said = {
        record.kind: flaw.severity if flaw else record.outcome
        for record, flaw in audit(mutant.formula, proof)
        if record.kind in _EXPECTED[trial.slip]
    }
    words = ", ".join(f"{kind}: {outcome}" for kind, outcome in said.items())
    return replace(trial, proved=True, warned=WARNING in said.values(), said=words)


def report(trials: Sequence[Trial]) -> Iterator[str]:
    def counts(some: Sequence[Trial]) -> list[int]:
        return [
            len(some),
            *(sum(getattr(t, x) for t in some) for x in ("flawed", "proved", "warned")),
        ]

    rows = {slip: counts([t for t in trials if t.slip == slip]) for slip in SLIPS}
    rows["all"] = *_, proved, warned = counts(trials)
    header = ["slip", "mutants", "have the flaw", "and still prove", "and get the warning"]
    yield table(header, ([name, *row] for name, row in rows.items()))
    met = proved and warned >= _SHARE * proved
    yield f"Nine in ten get the warning: {'met' if met else 'missed'}, with {warned} of {proved}."
    if misses := [t for t in trials if t.proved and not t.warned]:
        yield table(
            ["missed in", "mutant", "slip", "the audit said"],
            ([plain(t.model), t.number, t.slip, t.said] for t in misses),
        )


def main(arguments: Sequence[str]) -> int:
    parser = ArgumentParser("python -m benchmarks.slips", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER")
    add("--sample", type=count, help="mutants, drawn at random (all)")
    add("--seed", type=int, default=0, help="for the sample and the random runs (0)")
    add("--timeout", type=seconds, default=8.0, help="for a proof, and for the random runs (8 s)")
    add("--jobs", type=count, default=2, help="mutants at a time (2)")
    add(
        "--save",
        type=Path,
        metavar="FILE",
        help="add each result to it, and skip those that it has",
    )
    options, start = parser.parse_args(arguments), time.monotonic()
    folders = tuple(options.folders)
    try:
        trials = [
            Trial(name, number, slip)
            for name, (_, design) in _designs(folders).items()
            for number, (slip, _) in enumerate(mutants(design))
        ]
        lines = (
            options.save.read_text().splitlines() if options.save and options.save.exists() else []
        )
        done = {(t.model, t.number): t for t in (Trial(**json.loads(line)) for line in lines)}
    except (InputError, OSError, ValueError, TypeError) as error:
        parser.exit(2, f"{error}\n")
    total = len(trials)
    Random(options.seed).shuffle(trials)  # a larger sample then extends a smaller one
    trials = trials[: options.sample]
    with ProcessPoolExecutor(options.jobs) as pool:
        waiting = [
            pool.submit(run_trial, trial, folders, options.seed, options.timeout)
            for trial in trials
            if (trial.model, trial.number) not in done
        ]
        try:
            for trial in (future.result() for future in as_completed(waiting)):
                done[trial.model, trial.number] = trial
                print(printable(f"{trial.model}: {trial.slip}  {trial.said}"), file=sys.stderr)
                if options.save:
                    with options.save.open("a") as file:
                        print(json.dumps(asdict(trial)), file=file)
        finally:
            pool.shutdown(cancel_futures=True)
    print(*report([done[trial.model, trial.number] for trial in trials]), sep="\n\n")
    taken = time.monotonic() - start
    print(f"\n{len(trials)} of {total} mutants. This took {taken:.0f} s on {describe_machine()}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
