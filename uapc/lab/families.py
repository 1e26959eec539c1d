"""Generated models whose leaves are trivial, so that the search is the hard part."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from uapc.syntax.archive import Entry, loads


@dataclass(frozen=True)
class Member:
    """One model of a family, with the weights of its atoms if they count."""

    entry: Entry
    weights: tuple[tuple[str, int], ...] = ()


def _entry(name: str, count: int, problem: str, script: str) -> Entry:
    variables = ", ".join(["t", *(f"x{index}" for index in range(count))])
    text = (
        f'ArchiveEntry "{name}"\nProgramVariables Real {variables}; End.\n'
        f'Problem {problem} End.\nTactic "generated" {script} End.\nEnd.\n'
    )
    return loads(text).entries[0]


def _assumed(count: int) -> str:
    return _balanced([f"x{index}>=0" for index in range(count)])


def _balanced(formulas: Sequence[str]) -> str:
    """A conjunction that a few rounds of andR take apart."""
    half = len(formulas) // 2
    return f"({_balanced(formulas[:half])} & {_balanced(formulas[half:])})" if half else formulas[0]


def _claims(count: int, claims: int, reasons: int) -> str:
    """Claims that each follow from any of a few assumptions. The sizes seed the draw."""
    draw = random.Random(f"{count} {claims} {reasons}")
    chosen = (sorted(draw.sample(range(count), reasons)) for _ in range(claims))
    # With the text of an assumption, a claim would be fused with the cuts that repeat it.
    return _balanced([f"({' | '.join(f'x{i}>=-1' for i in indices)})" for indices in chosen])


def _covering(name: str, count: int, claims: int, reasons: int) -> Entry:
    problem = f"{_assumed(count)} -> {_claims(count, claims, reasons)}"
    return _entry(name, count, problem, "implyR(1); (doall(andR(1) | nil))*; doall(QE)")


def overlapping(size: int) -> Member:
    """A set keeps a minimal choice of assumptions that meets the three reasons of every claim."""
    return Member(_covering(f"overlapping {size}", size, 2 * size, 3))


def weights(size: int) -> Member:
    """The preferred set keeps the lightest such choice, among more claims."""
    draw = random.Random(size)
    weighted = tuple((f"a{index + 1}", draw.randint(1, 9)) for index in range(size))
    return Member(_covering(f"weights {size}", size, 3 * size, 3), weighted)


def fusing(size: int) -> Member:
    """Eight assumptions reach their leaves through `size` cuts, each matched with the last."""
    known = f"[t:=0;]{_assumed(8)}"
    passing = f'cut("{known}"); <(hideL(-1), hideR(1); id); ' * size
    script = f"implyR(1); {passing}assignb(-1); (doall(andR(1) | nil))*; doall(QE)"
    return Member(_entry(f"fusing {size}", 8, f"{known} -> {_claims(8, 8, 2)}", script))


FAMILIES: dict[str, tuple[Callable[[int], Member], tuple[int, ...]]] = {
    "overlapping": (overlapping, (10, 20, 40)),
    "fusing": (fusing, (5, 15, 45)),
    "weights": (weights, (20, 30, 40)),
}
"""For each family, what makes a member of a size, and the usual sizes."""
