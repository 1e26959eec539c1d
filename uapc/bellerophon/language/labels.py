"""Goals with the labels of the branches that led to them, and the cases that these select."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, repeat
from typing import NamedTuple

from uapc.bellerophon.language.folds import EXPANDED, View
from uapc.bellerophon.language.likeness import EQUAL, REINDEXED, likeness
from uapc.bellerophon.language.reader import Reader
from uapc.bellerophon.language.trees import Quoted
from uapc.check.terms import Formula
from uapc.kernel import Goal

Label = str | Formula


class Task(NamedTuple):
    goal: Goal
    labels: tuple[Label, ...] = ()
    view: View | None = None
    """What is folded in the goal. A tactic that leaves it out means the view that it was given."""
    label_views: tuple[View, ...] = ()
    """For each label, the view in which it was given."""

    def label_texts(self, last: int = 0) -> list[str]:
        """The labels as KeYmaera X prints them: all, or the last so many."""
        pairs = zip(self.labels, chain(self.label_views, repeat(EXPANDED)), strict=False)
        return [
            label if isinstance(label, str) else view.text(label)
            for label, view in [*pairs][-last:]
        ]


def labelled(goals: Sequence[Goal], *labels: Label) -> list[Task]:
    """Label the goals of a rule that branched. If it did not, the goal gets no label."""
    if len(goals) != len(labels):
        return [Task(goal) for goal in goals]
    if len(labels) == 2 and labels[0] == labels[1]:
        return [Task(goal, (side, labels[0])) for goal, side in zip(goals, "LR", strict=True)]
    return [Task(goal, (label,)) for goal, label in zip(goals, labels, strict=True)]


def inherit(parent: Task, results: Sequence[Goal | Task]) -> list[Task]:
    tasks = (Task(result) if isinstance(result, Goal) else result for result in results)
    children = []
    for task in tasks:
        view, views = task.view or parent.view, task.label_views
        if view is not None:
            missing = len(parent.labels) - len(parent.label_views)
            views += (view,) * (len(task.labels) - len(views))
            views = parent.label_views + (view,) * missing + views
        children.append(Task(task.goal, parent.labels + task.labels, view, views))
    return children


def merge(branches: Sequence[Sequence[Task]]) -> list[Task]:
    """KeYmaera X's order: the first goal of each branch, then the rest, last branch first."""
    firsts = [branch[0] for branch in branches if branch]
    return firsts + [task for branch in reversed(branches) for task in branch[1:]]


def exact_cases(tasks: Sequence[Task], cases: Sequence[Quoted]) -> dict[int, int]:
    """Map the index of a goal to that of its case, if just one case spells its last labels."""
    wanted = [case.text.split("//") for case in cases]
    chosen = {}
    for goal, task in enumerate(tasks):
        texts = task.label_texts(max(map(len, wanted), default=0))
        fitting = [case for case, parts in enumerate(wanted) if texts[-len(parts) :] == parts]
        if len(fitting) == 1:
            chosen[goal] = fitting[0]
    return chosen


def assign_cases(tasks: Sequence[Task], cases: Sequence[Quoted], reader: Reader) -> dict[int, int]:
    """Map the index of a goal to that of its most similar case, the best matches first."""
    wanted = [
        [(part.text.strip(), reader.label(part)) for part in case.split("//")] for case in cases
    ]
    scores = [
        (-_score(components, task.labels), goal, case)
        for goal, task in enumerate(tasks)
        for case, components in enumerate(wanted)
    ]
    chosen: dict[int, int] = {}
    for score, goal, case in sorted(scores):
        if score < 0 and goal not in chosen and case not in chosen.values():
            chosen[goal] = case
    return chosen


def _score(components: list[tuple[str, Formula | None]], labels: tuple[Label, ...]) -> float:
    """How well a case such as `A//B` fits the last labels. Ours may have more at the end."""
    best = 0.0
    for end in range(len(labels), 0, -1):
        pairs = zip(reversed(components), reversed(labels[:end]), strict=False)
        scores = [_component_score(text, formula, label) for (text, formula), label in pairs]
        if end == len(labels) or min(scores) >= REINDEXED:
            # Of two cases that both match, the one with more components is meant.
            total = sum(scores) / len(components) + 0.01 * len(scores) if scores[0] else 0
            best = max(best, total * (1.0 if end == len(labels) else 0.4))
    return best


def _component_score(text: str, formula: Formula | None, label: Label) -> float:
    if not isinstance(label, str):
        return 0.0 if formula is None else likeness(formula, label)
    if text == label:
        return EQUAL
    # Versions of KeYmaera X differ in what follows these two words.
    return REINDEXED if label in ("Use", "Show") and text.startswith(label + " ") else 0.0
