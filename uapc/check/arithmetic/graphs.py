"""Computing over terms and formulas, which share parts and may be deep."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from uapc.check import terms as t
from uapc.check.errors import Refused
from uapc.check.variables import with_parts

K = TypeVar("K")
R = TypeVar("R")


def fold(
    root: K, results: dict[K, R], parts: Callable[[K], Sequence[K]], join: Callable[[K, list[R]], R]
) -> R:
    """Compute a result from those of the parts, once for each node and without recursion."""
    pending: list[tuple[K, Sequence[K] | None]] = [(root, None)]
    result_of = results.__getitem__
    while pending:
        node, inner = pending.pop()
        if inner is not None:
            results[node] = join(node, [*map(result_of, inner)])
        elif node in results:
            continue
        elif inner := parts(node):
            pending.append((node, inner))
            for part in inner[::-1]:
                pending.append((part, None))
        else:
            results[node] = join(node, [])
    return results[root]


def operands(kind: type[t.Node], formulas: Iterable[t.Formula]) -> list[t.Formula]:
    """The distinct operands of nests of `&`, or of `|`, in reading order."""
    seen: dict[t.Formula, None] = {}
    for formula in formulas:
        fold(formula, seen, lambda f: f.parts if isinstance(f, kind) else (), lambda *_: None)
    return [formula for formula in seen if not isinstance(formula, kind)]


def mapped(root: Any, enter: Callable[[Any], object], change: Callable[[Any], Any]) -> Any:
    """Change each node after its parts. A node that is not entered keeps its parts."""

    def combine(node: Any, parts: list[Any]) -> Any:
        return change(with_parts(node, parts) if parts else node)

    return fold(root, {}, lambda node: node.parts if enter(node) else (), combine)


def substituted(root: t.Formula, values: Mapping[Any, Any]) -> t.Formula:
    """Put terms for terms, all at once. No variable of either may be bound in the formula."""
    if any(root.writes & (old.names | new.names) for old, new in values.items()):
        raise Refused("a substitution would capture a variable")
    result: t.Formula = fold(root, dict(values), lambda node: node.parts, with_parts)
    return result
