"""The loop between clingo and Z3: clingo proposes a maximal set, and the leaves object.

Most proposals are wrong, and a brief question to some leaf shows it. Only a proposal that survives
all of those is worth a hard question. If Z3 leaves that unanswered, a *doubt* rules the proposal
out for the time being. A *cautious* answer respects the doubts, and a *hopeful* one does not. Where
the two give the same set, the doubts do not matter. Where they differ, Z3 gets more time.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from uapc.analysis.connected_labels import leaders, members
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.leaves.budget import Budget
from uapc.analysis.leaves.leaf import Leaf, wait_for
from uapc.analysis.leaves.ranges import LevelRange, Nogood
from uapc.analysis.search.lessons import Lesson
from uapc.analysis.search.literals import Answer, Literals
from uapc.analysis.search.program import LogicProgram
from uapc.arithmetic import deadline

__all__ = ["Answer", "Question", "Search"]

Question = tuple[Leaf, LevelRange]

_RECENT_RANGES = 8
_MOST_LEAVES_WITH_CHOICE = 500
"""To choose a range for each of more leaves can take clingo longer than the time that is left."""
_SHARE_FOR_CORES = 0.7
"""Of the budget. The leaves that are left then get the cores that are remembered."""
_FEW_PROPOSALS = 64
"""Once so many are refuted, every leaf is asked about each, so that the rounds stay few."""


@dataclass(eq=False)
class _Doubt:
    leaf: Leaf
    levels: Nogood
    switch: int
    """The assumption under which clingo takes it for a nogood."""
    final: bool = False
    """Whether Z3 has had all the time that it will get."""


class Search(Literals):
    def __init__(self, labelled: LabelledProof, program: LogicProgram, budget: Budget) -> None:
        super().__init__(labelled, program, budget)
        self.in_doubt = False
        """Whether a doubt has mattered, so that some answer may not have been the best one."""
        self.withheld: dict[int, set[int]] = {}
        """The literals of `admit` that doubts have kept from a set, each with their nodes."""
        self._threads = bool(program.atoms("threads", 0))
        self._refuted = 0
        self._doubts: list[_Doubt] = []
        self._only_known: int | None = None

    def learn(self, objections: Sequence[tuple[Leaf, Nogood]]) -> None:
        self.program.forbid([self.literals(leaf, nogood) for leaf, nogood in objections])

    def lessons(self, given: Collection[Answer]) -> list[Lesson]:
        """For a later search. No doubt among them rules out an answer that this one has `given`."""
        doubts: dict[Leaf, list[Nogood]] = {leaf: [] for leaf in self.leaves}
        for doubt in self._doubts:
            literals = self.literals(doubt.leaf, doubt.levels)
            hits = (all((abs(x) in answer) == (x > 0) for x in literals) for answer in given)
            if doubt.final and not any(hits):
                doubts[doubt.leaf].append(doubt.levels)
        return [
            Lesson(leaf.number, leaf.possible, tuple(leaf.nogoods), tuple(doubts[leaf]))
            for leaf in self.leaves
        ]

    def adopt(self, lessons: Sequence[Lesson]) -> None:
        """Start from what an earlier search of the same proof has learned."""
        ours = [(leaf.number, leaf.possible) for leaf in self.leaves]
        if ours != [(lesson.number, lesson.possible) for lesson in lessons]:
            return
        pairs = list(zip(self.leaves, lessons, strict=True))
        self.learn([(leaf, nogood) for leaf, lesson in pairs for nogood in lesson.nogoods])
        for leaf, lesson in pairs:
            leaf.nogoods += lesson.nogoods
            leaf.doubts += lesson.doubts
            leaf.unanswered |= bool(lesson.doubts)
            self._add_doubts(leaf, lesson.doubts, final=True)
        self._refuted += 1  # so the next proposal is taken to be likely to hold

    def objections(self, answer: Answer) -> list[tuple[Leaf, Nogood]]:
        """What the leaves have against an answer, when they are asked briefly.

        A leaf with a group that another has just objected to is better asked about the next
        proposal, which is likelier to hold. With threading, every leaf waits for those before it.
        """
        found: list[tuple[Leaf, Nogood]] = []
        changing: set[str] = set()
        for leaf in takewhile(lambda _: self.budget.left(), self.leaves):
            if changing.isdisjoint(leaf.groups):
                nogoods = leaf.objections(self.asked_of(leaf, answer), self._refuted > 0)
                found += [(leaf, nogood) for nogood in nogoods]
                if found and self._threads:
                    break
                if self._refuted < _FEW_PROPOSALS:
                    changing.update(*nogoods)
        self._refuted += bool(found)
        return found

    def propose(self, assumptions: Sequence[int]) -> Answer | None:
        """The first maximal answer that no brief question refutes. It is a hopeful one."""
        while True:
            deadline.check()
            answer = self.program.solve(assumptions, self.watched)
            objections = [] if answer is None else self.objections(answer)
            if not objections:
                return answer
            self.learn(objections)

    def might(self, assumptions: Sequence[int]) -> Answer | None:
        """An answer that there would be if every unanswered question came out valid."""
        return self.propose(assumptions)

    def unconfirmed(self, answer: Answer) -> list[Question]:
        """What an answer asks of the leaves, and is not known to be valid."""
        asked = ((leaf, self.asked_of(leaf, answer)) for leaf in self.leaves)
        return [(leaf, levels) for leaf, levels in asked if not leaf.is_known_valid(levels)]

    def find(self, assumptions: Sequence[int] = ()) -> Answer | None:
        """The first maximal answer under some literals that every leaf is known to accept."""
        while True:
            answer = self._cautious(assumptions)
            if not self.budget.left() or not self._ask_again(assumptions, answer):
                break
        if self._doubts or self._only_known is not None:
            hopeful = self.propose(assumptions)
            if hopeful is not None and self._gains(hopeful, answer) is not None:
                self.in_doubt = True
                lost = (
                    set(self.keeping(hopeful)) - answer
                    if answer is not None
                    else self._doubted(hopeful)
                )
                self.withhold(lost, hopeful)
        return answer

    def _cautious(self, assumptions: Sequence[int]) -> Answer | None:
        while self.budget.left():
            answer = self.propose([*assumptions, *(doubt.switch for doubt in self._doubts)])
            if answer is None or not (questions := self.unconfirmed(answer)):
                return answer
            if not self.budget.left():
                break
            unanswered = self._wait(questions, self.budget.first_wait())
            if unanswered:
                self.budget.waited_in_vain()
            for leaf, levels in unanswered if self.budget.left() else ():
                self._add_doubts(leaf, leaf.doubt(levels))
        return self.program.solve([*assumptions, self._within_what_is_known()], self.watched)

    def _wait(self, questions: Sequence[Question], seconds: float) -> list[Question]:
        """Ask hard questions until one brings a nogood, or else give those without an answer."""
        while True:
            wait_for(questions, seconds)
            deadline.check()
            found = [(leaf, one) for leaf, levels in questions for one in leaf.objections(levels)]
            if found:
                self.learn(found)
                return []
            left = [(leaf, levels) for leaf, levels in questions if not leaf.is_known_valid(levels)]
            if len(left) in (0, len(questions)):
                return left
            questions, seconds = left, min(seconds, self.budget.left())

    def _add_doubts(self, leaf: Leaf, doubts: Sequence[Nogood], final: bool = False) -> None:
        for levels in doubts:
            switch = self.program.new_switch()
            self.program.forbid([[switch, *self.literals(leaf, levels)]])
            self._doubts.append(_Doubt(leaf, levels, switch, final))

    def _gains(self, hopeful: Answer, cautious: Answer | None) -> list[int] | None:
        """Assumptions for the first step from one set towards a better; None if it is no better."""
        if cautious is None:
            return []
        wanted = self.keeping(hopeful)
        gained = [literal for literal in wanted if literal not in cautious]
        return [*(x for x in wanted if x in cautious), gained[0]] if gained else None

    def _ask_again(self, assumptions: Sequence[int], answer: Answer | None) -> bool:
        """Give full patience to a few doubts that stand in the way of a better set, if any do."""
        fresh = [doubt for doubt in self._doubts if not doubt.final]
        demands = [*assumptions, *(doubt.switch for doubt in self._doubts if doubt.final)]
        hopeful = self.propose(demands) if fresh else None
        gains = None if hopeful is None else self._gains(hopeful, answer)
        if gains is None:
            return False
        demands += gains
        lifted = []
        for doubt in fresh:
            if self.program.solve([*demands, doubt.switch], ()) is None:
                lifted.append(doubt)
            else:
                demands.append(doubt.switch)
        doubted = {doubt.leaf for doubt in lifted}
        # The hints were written to make the leaves easy, so they change no more than they must.
        for hint in sorted({hint for leaf in doubted for hint in leaf.exact}):
            unchanged = [-literal for literal in self.pick.get(hint, {}).values()]
            if self.program.solve([*demands, *unchanged], ()) is not None:
                demands += unchanged
        hopeful = self.propose(demands)
        if hopeful is None:  # its brief questions have brought new nogoods
            return True
        questions = [one for one in self.unconfirmed(hopeful) if one[0] in doubted]
        unanswered = {leaf for leaf, _ in self._wait(questions, self.budget.patience())}
        for doubt in lifted:
            doubt.final = doubt.leaf in unanswered
            if not doubt.final:
                self._doubts.remove(doubt)
                doubt.leaf.doubts.remove(doubt.levels)
        return bool(lifted)

    def _doubted(self, hopeful: Answer) -> set[int]:
        """The levels of atoms in the doubts that rule out an answer."""
        return {
            self.admit[group][level]
            for doubt in self._doubts
            if all(self.asked_of(doubt.leaf, hopeful)[g] & x for g, x in doubt.levels.items())
            for group, levels in doubt.levels.items()
            for level in levels & self.admit.get(group, {}).keys()
        }

    def withhold(self, literals: Iterable[int], hopeful: Answer) -> None:
        """Note that some literals are true in a hopeful answer, and at which nodes it is open."""
        nodes = {leaf.number for leaf, _ in self.unconfirmed(hopeful)}
        for literal in literals:
            self.withheld.setdefault(literal, set()).update(nodes)

    def _within_what_is_known(self) -> int:
        """The assumption that keeps each leaf in a valid range, at worst that of its own core."""
        if self._only_known is None and len(self.leaves) > _MOST_LEAVES_WITH_CHOICE:
            self._only_known = self._within_own_cores
        elif self._only_known is None:
            ranges = (
                (leaf, [leaf.own_core(), *leaf.valid[-_RECENT_RANGES:]]) for leaf in self.leaves
            )
            demands = [[self.inside(leaf, one) for one in valid] for leaf, valid in ranges]
            self._only_known = self.program.require_one_of(demands)
        return self._only_known

    @cached_property
    def _within_own_cores(self) -> int:
        enough = self.budget.left() * (1 - _SHARE_FOR_CORES)
        cores = [(leaf, leaf.own_core(self.budget.left() > enough)) for leaf in self.leaves]
        return self.program.require_one_of([[self.inside(*core)] for core in cores])

    def by_own_cores(self) -> Answer | None:
        """The best answer that leaves each leaf its own core. It takes no search."""
        return self.program.solve([self._within_own_cores], self.watched)

    def as_written(self) -> Answer | None:
        """The answer that changes nothing, if the options allow it."""
        rows = [*self.admit.values(), *self.pick.values()]
        return self.program.solve([-x for row in rows for x in row.values()], self.watched)

    def independent_parts(self, joined: Sequence[str] = ()) -> list[tuple[str, ...]]:
        """The labels, in parts whose levels do not bear on each other. `joined` stay together.

        That takes every nogood, so the leaves are first asked for those that are missing.
        """
        for leaf in self.leaves:
            while missing := leaf.missing_nogoods():
                self.learn([(leaf, nogood) for nogood in missing])
        links = [[*nogood] for leaf in self.leaves for nogood in leaf.nogoods]
        links += [leaf.groups for leaf in self.leaves if leaf.unanswered]
        links += [[*joined], *map(list, self.fused_with.items())]
        return members(self.labels, leaders(self.labels, filter(None, links)))

    def answers(
        self, assumptions: Sequence[int] = (), part: Sequence[str] | None = None
    ) -> Iterator[Answer]:
        """Every optimal answer, in an order that depends on the proof alone.

        With an independent `part`, just one for each choice of levels within it.
        """
        listing = self.program.new_switch()
        compared = self.reported if part is None else sorted(set(part).intersection(self.reported))
        literals = [x for label in compared for x in self.admit.get(label, {}).values()]
        while (answer := self.find([*assumptions, listing])) is not None:
            yield answer
            self.program.forbid([[listing, *(-x for x in literals if x not in answer)]])
