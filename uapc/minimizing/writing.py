"""The minimal model as edits to the user's file."""

from __future__ import annotations

from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay.certification import top_instance
from uapc.editing.instance import Instance
from uapc.editing.revision import Revision, revision_for
from uapc.minimizing.minimizer import Best
from uapc.syntax.archive import Entry


def revision(entry: Entry, first: Analysis, best: Best) -> Revision:
    """`first` is the analysis of the entry as it is written."""
    if not best.gone and not best.found.mutations:
        return Revision(entry.name)
    gone = tuple(node for label, node in first.labelled.problem.nodes.items() if label in best.gone)
    instance = Instance(top_instance(best.found.admitted), best.proof, gone)
    return revision_for(entry, best.analysis, instance)
