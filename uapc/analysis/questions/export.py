"""The fact base as a program for stock clingo."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import clingo

from uapc.analysis.folders import ENCODINGS
from uapc.analysis.labels.facts import Fact, as_text
from uapc.analysis.levels import REMOVE
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.search.da_facts import Survey, as_written
from uapc.analysis.search.preference_files import preference_files
from uapc.analysis.search.strategies import PreferringSearch, make_search
from uapc.errors import InputError, OutOfTime
from uapc.syntax.source import printable


def fact_bases(analysis: Analysis) -> Iterator[str]:
    """Ever fuller bases, each of them sound, so that a worker that is stopped has sent one."""
    options = replace(analysis.options, encoding="flat")
    preferences = preference_files(options)
    if preferences[1:] or any(path.parent != ENCODINGS / "preferences" for path in preferences):
        raise InputError("a base states only --weight or --prefer removals; see `lab compare`")
    texts = [
        ("text", atom.label, level, str(clingo.String(printable(text))))
        for atom in (*analysis.atoms, *analysis.hints)
        for level, text in {"id": atom.text, **atom.options}.items()
    ]
    proof = [
        "% The proof and the options.",
        as_text([("exported",), *analysis.facts]),
        "% What each label reads at each level.",
        as_text(texts),
        "% The levels at which each leaf holds.",
    ]

    def base(da: Iterable[Fact]) -> str:
        return "\n".join([*proof, as_text(list(dict.fromkeys(da)))])

    yield base(as_written(analysis.facts))
    with suppress(OutOfTime):
        search = make_search(analysis.labelled, analysis.facts, options)
        survey = Survey(search)
        more_sets = survey.list_sets()
        unbounded: list[Fact] = [("da_incomplete",)] if preferences else []
        yield base([*survey.facts(), *unbounded])
        survey.finish(more_sets)
        yield base([*survey.facts(), *unbounded])
        if preferences:
            bound = _heaviest(analysis, search)
            yield base([*survey.facts(), *bound, *unbounded * search.in_doubt])


def fact_base(analysis: Analysis) -> str:
    """The facts of a proof and its options, the text of each atom, and the DA facts."""
    *_, fullest = fact_bases(analysis)
    return fullest


def is_complete(base: str) -> bool:
    return "\nda_incomplete.\n" not in base


def _heaviest(analysis: Analysis, search: PreferringSearch) -> list[Fact]:
    """Stock clingo cannot list maximal sets and optimise at once, so it is told the optimum."""
    answer = search.find(search.preferred())
    if answer is None:
        return []
    weights = {atom.label: 1 for atom in analysis.atoms}
    weights |= {str(fact[1]): int(fact[2]) for fact in analysis.facts if fact[0] == "weight"}
    removable = [x.label for x in (*analysis.atoms, *analysis.hints) if REMOVE in x.options]
    gone = (label for label in removable if search.admit.get(label, {}).get(REMOVE) in answer)
    return [("heaviest", sum(weights.get(label, 0) for label in gone))]
