"""The kernel's operations on labelled formulas."""

from __future__ import annotations

from uapc.kernel.occurrences import Notes
from uapc.kernel.substitution import Renaming, swap
from uapc.syntax.variables import N


class Tracking:
    def swap(self, root: N, pairs: Renaming) -> N:
        return swap(Notes(), root, pairs)
