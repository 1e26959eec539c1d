"""Whether the contenders gave the same sets. One that stops at a limit may give any of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uapc.lab.solving import Levels
from uapc.lab.trials import Outcome


def _shown(levels: Levels) -> str:
    return "{" + " ".join(":".join(pair) for pair in sorted(levels)) + "}"


def disagreements(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """One sentence for each fault among the outcomes on one base."""
    solved = [one for one in outcomes if one.status == "solved"]
    for one in solved:
        if one.wrong:
            yield f"{one.contender} gives {_shown(one.wrong[0])}, which is no optimal set"
        elif len(set(one.sets)) < len(one.sets):
            yield f"{one.contender} gives a set twice"
        elif one.exhausted:
            missed = ((other, x) for other in solved for x in set(other.sets) - set(one.sets))
            for other, levels in missed:
                if levels not in (other.wrong or ()):
                    yield f"{one.contender} lacks {_shown(levels)}, which {other.contender} gives"
                    break
