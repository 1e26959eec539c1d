"""What the annotations of a loop or an ODE say."""

from __future__ import annotations

from uapc.check.terms import ODE, Formula, Loop, Variant


def invariants_of(program: Loop | ODE) -> list[Formula]:
    """What `@invariant` says of a loop or an ODE."""
    return [hint for hint in program.invariants if not isinstance(hint, Variant)]


def variants_of(program: Loop | ODE) -> list[Formula]:
    """What `@variant` says of it."""
    return [hint.body for hint in program.invariants if isinstance(hint, Variant)]
