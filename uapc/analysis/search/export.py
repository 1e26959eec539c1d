"""The fact base as a program for stock clingo."""

from __future__ import annotations

from dataclasses import replace

import clingo

from uapc.analysis.labels.facts import as_text
from uapc.analysis.leaves.budget import Budget
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.search.program import LogicProgram
from uapc.analysis.search.proposals import Search
from uapc.analysis.search.strategies import enumerate_da
from uapc.syntax.source import printable


def fact_base(analysis: Analysis) -> str:
    """The facts of a proof and its options, the text of each atom, and the DA facts."""
    options = replace(analysis.options, encoding="flat")
    search = Search(analysis.labelled, LogicProgram(analysis.facts, options), Budget())
    texts = [
        ("text", atom.label, level, str(clingo.String(printable(text))))
        for atom in (*analysis.atoms, *analysis.hints)
        for level, text in {"id": atom.text, **atom.options}.items()
    ]
    da = list(enumerate_da(search))
    in_doubt = any(leaf.doubts for leaf in search.leaves)
    return "\n".join(
        [
            "% The proof and the options.",
            as_text([("exported",), *analysis.facts]),
            "% What each label reads at each level.",
            as_text(texts),
            "% The levels at which each leaf holds.",
            as_text([*da, *([("da_incomplete",)] if in_doubt else [])]),
        ]
    )
