"""Computing over terms and formulas, which share parts and may be deep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")


def fold(
    root: _Key,
    results: dict[_Key, _Result],
    parts: Callable[[_Key], Sequence[_Key]],
    combine: Callable[[_Key, list[_Result]], _Result],
) -> _Result:
    """Compute a result from those of the parts, once for each node and without recursion."""
    pending: list[tuple[_Key, Sequence[_Key] | None]] = [(root, None)]
    result_of = results.__getitem__
    while pending:
        node, inner = pending.pop()
        if inner is not None:
            results[node] = combine(node, [*map(result_of, inner)])
        elif node in results:
            continue
        elif inner := parts(node):
            pending.append((node, inner))
            for part in inner[::-1]:
                pending.append((part, None))
        else:
            results[node] = combine(node, [])
    return results[root]
