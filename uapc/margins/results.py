"""What `margins` reports, as plain data."""

from __future__ import annotations

from dataclasses import dataclass

from uapc.check.terms import Origin
from uapc.runs.results import Run


@dataclass(frozen=True, slots=True)
class Beyond:
    """A run that breaks the claim once the error may go a little past a limit."""

    side: str
    """`low` or `high`."""
    limit: str
    """How far the error may go in this run."""
    run: Run


@dataclass(frozen=True, slots=True)
class Margin:
    """The claim is proved for every error from `low` to `high`. None is no limit."""

    label: str
    """That of an atom, or `sensor:x` for the readings of x."""
    kind: str
    """`assignment`, `ode`, `sensor` or `period`."""
    text: str
    origin: Origin | None
    error: str
    """The variable that holds the error in `formula` and in the runs."""
    low: str | None
    high: str | None
    formula: str
    """The disturbed model, which is certified. If both limits are 0, it is the model itself."""
    beyond: tuple[Beyond, ...] = ()
    period: str | None = None
    """For a control period with a limit, the longest one."""
    unfinished: tuple[str, ...] = ()
    """The sides whose search was cut short by the clock, or has not begun."""

    @property
    def has_room(self) -> bool:
        """Whether a limit is other than 0."""
        return (self.low, self.high) != ("0", "0")


@dataclass(frozen=True, slots=True)
class Share:
    """The range that one margin has in the robust model."""

    label: str
    low: str | None
    high: str | None


@dataclass(frozen=True, slots=True)
class Together:
    """The margins hold all at once when each limit is multiplied by `factor`."""

    factor: str
    limits: tuple[Share, ...]
    formula: str
    """The robust model, which is certified."""
