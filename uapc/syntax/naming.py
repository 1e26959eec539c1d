"""New names for variables."""

from __future__ import annotations

import re

from uapc.check.terms import unmask


def without_index(name: str) -> str:
    return re.sub(r"_\d+$", "", name)


def fresh(name: str, taken: int) -> str:
    """The name with an index above every index that it has among the taken variables."""
    base = without_index(name.rstrip("'"))
    indexed = (re.fullmatch(re.escape(base) + r"_(\d+)'?", other) for other in unmask(taken))
    return f"{base}_{max((int(match[1]) + 1 for match in indexed if match), default=0)}"
