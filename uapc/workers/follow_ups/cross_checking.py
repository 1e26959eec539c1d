"""Sends the arithmetic goals of the certificates to a second solver."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.arithmetic import deadline
from uapc.arithmetic.second_solver import cross_check
from uapc.check.rules.propositional import negation
from uapc.kernel import Sequent
from uapc.report.result import CrossCheck
from uapc.workers.updates import Channel

_ROUNDS = (1.0, 10.0)
"""Seconds for each goal. The easy ones all get their answer before a hard one gets more time."""


def check_leaves(leaves: Sequence[Sequent], channel: Channel) -> None:
    """A goal that the time limit leaves unasked counts as one without an answer."""
    channel.doing("cross-checking")
    tally = CrossCheck(no_answer=len(leaves))
    channel.assign(cross_check=tally)
    for seconds in _ROUNDS:
        unanswered = []
        for leaf in leaves:
            if deadline.remaining() <= 0:
                return
            opinion = cross_check(negation(leaf), seconds)
            if opinion == "no-answer":
                unanswered.append(leaf)
                continue
            tally.no_answer -= 1
            if opinion == "agree":
                tally.agree += 1
            else:
                tally.conflicts += (str(leaf),)
                channel.assign(status="error")
                channel.note(f"cvc5 contradicts Z3, which proved {leaf}")
            channel.assign(cross_check=tally)
        leaves = unanswered
