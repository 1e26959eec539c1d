"""The ways to prove a problem. Each can be taken further when there is more time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from uapc.arithmetic import deadline
from uapc.auto.automation import Auto, Hints
from uapc.bellerophon.repair.gaps import PartialProof
from uapc.check.terms import Formula
from uapc.errors import InputError, OutOfTime
from uapc.kernel import ConditionalProof, Goal, Proof, Refused, Sequent
from uapc.proving.passes import Pass
from uapc.syntax.source import printable
from uapc.tactics.first_order import Stuck

ScriptUse = Literal["as-written", "repaired", "hints"]


@dataclass(frozen=True)
class Attempt:
    proof: Proof | None
    used: str
    """Which proof this is, in words. Without a proof, which attempt the other fields are about."""
    timed_out: bool = False
    message: str | None = None
    """Why there is no proof. Beside a proof, where it was mended and why other scripts failed."""
    open_goal: Sequent | None = None
    countermodel: dict[str, str] | None = None
    script: ScriptUse | None = None
    """How much of a script the proof is."""
    conditional: ConditionalProof | None = None
    """In place of a proof, one that assumes some arithmetic. It has to be asked for."""
    legacy: bool = False
    """Whether the script needed the tactics of uapc's first release."""


def about_script(name: str, message: str) -> str:
    return "\n".join(f'tactic "{printable(name)}": {line}' for line in message.split("\n"))


class ByAuto:
    def __init__(
        self, name: str, problem: Formula, script: ScriptUse | None, hints: Hints | None = None
    ) -> None:
        self._problem, self._script, self._hints = problem, script, hints
        self.attempt = Attempt(None, name, timed_out=True)

    def advance(self) -> None:
        """Start again. What Z3 has answered is remembered, so it soon gets to where it stopped."""
        failure = Attempt(None, self.attempt.used)
        try:
            deadline.check()
            root = Goal(Sequent((), (self._problem,)))
            Auto(self._hints).close(root)
            self.attempt = replace(failure, proof=root.proof(), script=self._script)
            return
        except Stuck as stuck:
            goal, values = stuck.sequent, stuck.countermodel
            failure = replace(failure, message=str(stuck), open_goal=goal, countermodel=values)
        except (InputError, Refused, OutOfTime) as error:
            failure = replace(failure, message=str(error))
        self.attempt = replace(failure, timed_out=deadline.remaining() <= 0)


class ByScript:
    def __init__(self, name: str, partial: PartialProof, by: Pass) -> None:
        self.name, self.partial, self.by = name, partial, by
        self._conclude()

    @property
    def distance(self) -> tuple[int, int]:
        """How far the proof is from the script: its failed steps, and its mended ones."""
        return self.partial.failures, len(self.partial.mends())

    def catch_up(self) -> None:
        self.partial.catch_up()
        self._conclude()

    def advance(self) -> None:
        self.partial.mend()
        self._conclude()

    def assume(self) -> None:
        if (conditional := self.partial.assuming()) is not None:
            self._succeed(conditional if conditional.assumed else self.partial.root.proof())

    def _conclude(self) -> None:
        partial = self.partial
        if partial.gaps:
            shortfall = partial.shortfall()
            self.attempt = Attempt(
                None,
                self.name,
                partial.hopeful and (partial.started or not partial.failures),
                about_script(self.name, shortfall.message),
                shortfall.sequent,
                shortfall.countermodel,
            )
        else:
            self._succeed(partial.root.proof())

    def _succeed(self, proof: Proof | ConditionalProof) -> None:
        mends = "\n".join(self.partial.mends())
        self.attempt = Attempt(
            proof if isinstance(proof, Proof) else None,
            self.name,
            message=about_script(self.name, mends) if mends else None,
            script="repaired" if mends else "as-written",
            conditional=None if isinstance(proof, Proof) else proof,
            legacy=bool(self.by.variants),
        )
