"""pyDatalog, loaded with `calculus.dl` and the facts of one proof."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from uapc.analysis.labels.facts import Fact
from uapc.errors import InputError
from uapc.syntax.source import printable

Row = tuple[str, ...]

# pyDatalog refuses a predicate that has no clause, so each input gets one about nothing.
_SIGNATURES = """
    atom/2 binds/3 calculus/1 cap/2 carries/2 clash/3 da_denies/3 differs/3 flag/1 flowed/2 flows/2
    fragile/2 generalisation/1 hint/1 introduces/2 matches/3 may_read/4 misfit/3 modality_free/1
    occurs/2 option/2 over/2 pairs/3 place/4 postcondition/2 reads/3 relies_on/2 renames/2 repeats/3
    require/2 rule/1 shape/2 stands/2 stands_in/1 step/2 stops_at/2 substitutes/2 supports/1
    uses_phi/1
"""
_INPUTS = {signature[:-2]: int(signature[-1]) for signature in _SIGNATURES.split()}
_NOTHING = "nothing"


class DatalogProgram:
    """pyDatalog keeps its clauses in the thread, so only the latest program can be asked.

    A fact without arguments, such as `open_goals`, is stated as `flag('open_goals')`.
    """

    def __init__(self, path: Path, facts: Iterable[Fact]) -> None:
        from pyDatalog import Logic, pyDatalog

        self._path, self._engine = path, pyDatalog
        Logic()  # this forgets the program before
        for predicate, arity in _INPUTS.items():
            pyDatalog.assert_fact(predicate, *[_NOTHING] * arity)
        for name, *arguments in facts:
            if name in _INPUTS:
                pyDatalog.assert_fact(name, *map(str, arguments))
            elif not arguments:
                pyDatalog.assert_fact("flag", name)
        with self._running():
            pyDatalog.load(path.read_text("utf-8"))

    @contextmanager
    def _running(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # the file is run as Python, so it can raise anything
            place = printable(str(self._path)), getattr(error, "lineno", None)
            raise InputError(printable(f"pyDatalog: {error}"), *place) from None

    def ask(self, query: str) -> set[Row]:
        """The values of the variables for which a query such as `output(L, M)` holds."""
        with self._running():
            found = self._engine.ask(query)
        return {row for row in found.answers if _NOTHING not in row} if found else set()
