"""The ways to go through a script, in the order in which they are tried.

Scripts were written for several releases of KeYmaera X and of uapc, whose goals differ. So a script
that does not run as written in one pass may do so in the next.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from uapc.bellerophon.interpreter import Interpreter
from uapc.bellerophon.language.folds import EXPANDED, View
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Script, calls_any
from uapc.bellerophon.legacy import LEGACY
from uapc.bellerophon.library.registry import Lookup, Run
from uapc.kernel import Goal, Refused


@dataclass(frozen=True)
class Pass:
    expanded: bool = False
    """Whether all definitions are expanded from the start."""
    variants: Mapping[str, Run] = field(default_factory=dict)
    """What runs in place of the tactics of these names."""
    mends: bool = False
    """Whether it goes on after a failure. Once there is a proof, no pass does."""
    share: float = 1.0
    """Of the time that one pass may take."""

    def view(self, reader: Reader) -> View:
        return EXPANDED if self.expanded else reader.view

    def is_like(self, other: Pass) -> bool:
        """Whether the two take the same steps, up to a first failure."""
        return (self.expanded, self.variants) == (other.expanded, other.variants)

    def applies(self, script: Script, reader: Reader) -> bool:
        """Without definitions and without legacy tactics, all passes would be like `MENDING`."""
        if self.variants:
            return calls_any(script, self.variants)
        return self is MENDING or bool(reader.view.definitions)


FOLDED = Pass()
UNFOLDED = Pass(expanded=True, mends=True, share=0.6)
MENDING = Pass(mends=True)
OLD_TACTICS = Pass(expanded=True, variants=LEGACY, share=0.2)
PASSES = (FOLDED, UNFOLDED, MENDING, OLD_TACTICS)


def run_unmended(script: Script, goal: Goal, reader: Reader, lookup: Lookup) -> list[Goal]:
    """The goals that are left by the first pass in which no step fails."""
    try:
        return Interpreter(reader, lookup).run(script, goal)
    except Refused:
        for later in (UNFOLDED, OLD_TACTICS):
            if later.applies(script, reader):
                goal.undo()
                with suppress(Refused):
                    interpreter = Interpreter(reader, lookup, variants=later.variants)
                    return interpreter.run(script, goal, later.view(reader))
        raise
