"""Checks a file in a process of its own, which a limit can end, and says what it shows."""

import multiprocessing
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from uapc.check.checker import Checker, Derivation
from uapc.check.errors import Malformed, Refused
from uapc.check.mutation import Claim
from uapc.check.printer import show
from uapc.check.reading import MAX_DEPTH, MAX_SIZE, Certificate, read
from uapc.check.terms import Formula, atoms

HOLDS, FAILS, BAD_INPUT = 0, 1, 2
DEFAULT_SECONDS = 600
_MAX_MEMORY = 8 << 30


def _whole(node: Any) -> str:
    if (text := "nothing" if node is None else show(node, MAX_SIZE)).endswith("…"):
        raise Malformed("a claim is too large to be printed")
    return text


def _described(claim: Claim, word: str, problem: Formula) -> Iterator[str]:
    is_other = claim.formula != problem
    yield f"{word}{' (another formula)' * is_other}: {_whole(claim.top())}"
    if is_other and claim.groups:  # the top instance may lack some of the places
        yield f"    a mutation of: {_whole(claim.formula)}"
    own = list(atoms(claim.formula))
    for group in claim.groups:
        written = " and ".join(f"{_whole(own[place])} (place {place})" for place in group.places)
        levels = (" and ".join(map(_whole, forms)) for forms in group.levels)
        yield f"    with {written} as:  {'  or  '.join(levels)}"


def verdict(certificate: Certificate, seconds: float) -> tuple[int, list[str]]:
    checker, lines, status = Checker(), [f"problem: {_whole(certificate.problem)}"], HOLDS
    place = "claims"

    def prove(derivation: Derivation, _levels: object) -> None:
        nonlocal place
        case, steps = next(cases, (0, []))
        for index, (goal, step) in enumerate(steps):
            place = f"claims[{number}].cases[{case}][{index}]"
            derivation.apply(goal, step)

    try:
        about = (claim for claim, _ in certificate.claims if claim.formula == certificate.problem)
        if not any(claim.is_an_instance_of_itself() for claim in about):
            raise Refused("no claim is about the problem with all its atoms as they are")
        for number, (core, evidence) in enumerate(certificate.refutations):
            place = f"refutations[{number}]"
            checker.add_refutation(core, evidence, seconds)
        for number, lemma in enumerate(certificate.cofactors):
            place = f"cofactors[{number}]"
            checker.add_cofactors(*lemma)
        for number, (claim, proofs) in enumerate(certificate.claims):
            place, cases = f"claims[{number}]", enumerate(proofs)
            holes = dict.fromkeys(checker.holes_of(claim, prove))
            status = FAILS if holes else status
            lines += _described(claim, "conditional" if holes else "valid", certificate.problem)
            for hole in holes:
                sides = (", ".join(map(_whole, side)) for side in (hole.left, hole.right))
                lines.append(f"    hole: {' ==> '.join(sides)}")
    except Refused as refusal:
        return FAILS, [f"refused: in {place}: {refusal}"]
    return status, lines


def _work(data: bytes, seconds: float, pipe: Any) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    try:
        sys.setrecursionlimit(2000)  # or a deep nest of JSON would crash its parser
        certificate = read(data)
        sys.setrecursionlimit(10 * MAX_DEPTH)
        pipe.send(verdict(certificate, seconds))
    except Malformed as error:
        pipe.send((BAD_INPUT, [str(error)]))
    except Exception as error:
        pipe.send((FAILS, [f"refused: the check broke off with a {type(error).__name__}"]))


def check(data: bytes, seconds: float = DEFAULT_SECONDS) -> tuple[int, list[str]]:
    """The exit status for the bytes of a certificate, and the lines that say why."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=_work, args=(data, seconds, theirs), daemon=True)
    child.start()
    theirs.close()
    try:
        late = FAILS, [f"refused: the check did not end within {seconds:g} s"]
        return ours.recv() if ours.poll(seconds) else late
    except EOFError:
        return FAILS, ["refused: the check ran out of memory, or crashed"]
    finally:
        child.kill()
        child.join()
