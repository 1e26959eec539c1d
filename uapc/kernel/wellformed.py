"""What the rules take for granted of every tree that enters a proof."""

from __future__ import annotations

from uapc.kernel.sequent import Refused
from uapc.syntax.printer import show
from uapc.syntax.trees import BUILTINS, ODE, Dual, Func, Node, ProgramName, Sealed, Switch, walk


def require_wellformed(value: object) -> None:
    """Check a tree, or each tree in a nest of tuples."""
    if isinstance(value, tuple):
        for item in value:
            require_wellformed(item)
    for node in walk(value) if isinstance(value, Node) else ():
        if isinstance(node, Dual | ProgramName):
            raise Refused(f"{show(node)} is a game or a program without a body")
        if isinstance(node, ODE):
            variables = {equation.var for equation in node.equations if "'" not in equation.var}
            if not variables or len(variables) != len(node.equations):
                raise Refused(f"{show(node)} needs exactly one equation for each of its variables")
        # Substitution does not look for binders inside an atom.
        if isinstance(node, Sealed | Switch) and node.writes:
            raise Refused(f"{show(node)} counts as one atom, so it cannot bind a variable")
        # Z3 would take it for an unknown function, and the ODE rules for the built-in one.
        if (
            isinstance(node, Func)
            and node.args
            and BUILTINS.get(node.name, len(node.args)) != len(node.args)
        ):
            raise Refused(f"{show(node)} has the wrong number of arguments")
