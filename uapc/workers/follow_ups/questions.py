"""The follow-ups that ask one thing of a proof: its output sets, its facts, or a reason."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.levels import REMOVE
from uapc.analysis.options import Options, is_hint_label, no_such_atom, select
from uapc.analysis.results import Atom
from uapc.arithmetic import deadline
from uapc.errors import InputError, OutOfTime
from uapc.kernel import AnyProof
from uapc.report.result import Explanation
from uapc.syntax.archive import Entry
from uapc.workers.follow_ups.analysing import open_analysis
from uapc.workers.updates import Channel


def show_proof(entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
    from uapc.analysis.questions.proof_view import proof_nodes, proof_with_sets

    analysis = open_analysis(entry, proof, options, channel)
    channel.assign(nodes=proof_nodes(analysis))
    channel.assign(nodes=proof_with_sets(analysis))


def export_facts(entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
    from uapc.analysis.export import fact_bases

    analysis = open_analysis(entry, proof, options, channel)
    assumed = dict.fromkeys(analysis.labelled.assumed)
    caveats = "".join(f"% Conditional: assumes {goal}\n" for goal in assumed)
    for base in fact_bases(analysis):
        channel.answer(caveats + base)


@dataclass(frozen=True)
class Why:
    """Explains the atoms that one ATOM names: over all sets, or on top of one."""

    selector: str
    set_number: int | None = None
    lenient: bool = False
    """Whether an entry that lacks the ATOM is passed over, since it may be another's."""

    def __post_init__(self) -> None:
        if self.set_number is not None and self.set_number < 1:
            raise InputError("sets are numbered from 1")

    def entries_with_atom(self, entries: Sequence[Entry]) -> list[Entry]:
        """Broken entries stay, so that they are reported. A hint is known only after the proof."""
        if is_hint_label(self.selector):
            return list(entries)
        kept: list[Entry] = []
        known: list[Atom] = []
        for entry in entries:
            atoms = label_problem(entry.problem).atoms if entry.problem is not None else ()
            known += atoms
            if entry.error or select(self.selector, atoms, entry.scope):
                kept.append(entry)
        if known and all(entry.error for entry in kept):
            raise no_such_atom(self.selector, known)
        return kept

    def __call__(self, entry: Entry, proof: AnyProof, options: Options, channel: Channel) -> None:
        from uapc.analysis.questions.failing_runs import run_without
        from uapc.analysis.questions.reasons import Reasons

        analysis = open_analysis(entry, proof, options, channel)
        everything = [*analysis.atoms, *analysis.hints]
        atoms = select(self.selector, everything, entry.scope)
        if not atoms:
            if self.lenient:
                return
            raise no_such_atom(self.selector, everything)
        within = None
        if self.set_number is not None:
            sets = list(analysis.sets(self.set_number))
            if len(sets) < self.set_number:
                if not analysis.complete:
                    raise OutOfTime("the set was not reached")
                raise InputError(f"there is no set {self.set_number}: the last is {len(sets)}")
            within = sets[-1]
        reasons = Reasons(analysis)
        for index, atom in enumerate(atoms):
            reason = reasons.why(atom.label, within)
            weaker = {
                text: answer
                for level, text in atom.options.items()
                if reason.cause != "none"
                and level != REMOVE
                and (answer := reasons.why(atom.label, within, level)).cause == "none"
            }
            explanation = Explanation(reason, tuple(weaker), tuple(weaker.values()))
            if reason.cause != "none" and atom in analysis.atoms and atom.kind != "goal":
                with deadline.within(deadline.remaining() / (len(atoms) - index + 1)):
                    run = run_without(analysis.labelled.problem.formula, atom.label, within)
                needed_by = "model" if run else None if reason.cause == "input" else "proof"
                explanation = replace(explanation, needed_by=needed_by, run=run)
            channel.add("explanations", explanation)
