"""`--engine datalog`: pyDatalog reads the calculus for itself, and objects where clingo differs.

The two are compared twice. Before the search, on all that the rules say about the proof. Then on
each set, which pyDatalog derives from what the leaves have refuted. That evidence is Z3's and not
clingo's, so a set that is too small stands out as well as one that is too large.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from uapc.analysis.connected_labels import leaders
from uapc.analysis.folders import rules_folder
from uapc.analysis.labels.facts import Fact
from uapc.analysis.levels import ID, REMOVE
from uapc.analysis.options import Options
from uapc.analysis.search.datalog import DatalogProgram, Row
from uapc.analysis.search.program import LogicProgram, encoding_names
from uapc.analysis.search.proposals import Answer, Search
from uapc.errors import InputError, InternalError
from uapc.syntax.source import printable

Admitted = Mapping[str, frozenset[str]]

_DECLARED = ("rule", "uses_phi", "generalisation")
"""Lists that are written once, in the .lp files."""
_RELATIONS = {
    ("reported", 1): ("kept(L)", "reports {0}"),
    ("exact", 1): ("exact(L)", "gives {0} one exact level"),
    ("offers", 2): ("offers(L, M)", "offers {0} the level {1}"),
    ("free", 2): ("free(L, M)", "lets {0} take the level {1}"),
    ("examines", 2): ("examines(N, L)", "has leaf {0} judge {1}"),
}
"""For a predicate of clingo's, the query for pyDatalog and what a row says."""
_CLASSES = {
    "linked": ("link(L, K)", "fuses {0} with {1}"),
    "same": ("same(L, K)", "has DA take {0} and {1} for one"),
}


def _disagreement(label: str, by_clingo: bool, claim: str) -> InternalError:
    engine = "clingo" if by_clingo else "pyDatalog"
    return InternalError(f"clingo and pyDatalog disagree on {label}: only {engine} {claim}")


class SecondReading:
    """Making one raises `InternalError` if the two engines read the proof differently."""

    def __init__(self, facts: Sequence[Fact], options: Options) -> None:
        self._labels = [str(fact[1]) for fact in facts if fact[0] in ("atom", "hint")]
        # A user's encoding may leave sets out on purpose.
        self._all_optimal = options.encoding in (None, *encoding_names())
        plain = Options(options.calculus, rules=options.rules, encoding="flat")
        asp = LogicProgram([fact for fact in facts if fact[0] != "require"], plain)
        declared = [(name, *row) for name in _DECLARED for row in asp.atoms(name, 1)]
        self._path, self._facts = rules_folder(options) / "calculus.dl", [*facts, *declared]
        datalog = DatalogProgram(self._path, self._facts)
        # A file that does not say which calculi it is for derives output sets and nothing else.
        supported = [calculus for (calculus,) in datalog.ask("supports(C)")]
        self._reads_all = bool(supported)
        supported = sorted(supported) or ["uapc", "plus", "diag"]
        if options.calculus not in supported:
            message = f"these Datalog rules are for the calculi {', '.join(supported)} only"
            raise InputError(printable(message), printable(str(self._path)))
        if self._reads_all:
            self._compare_rules(asp, datalog)

    def _compare_rules(self, asp: LogicProgram, datalog: DatalogProgram) -> None:
        for name, (query, claim) in _CLASSES.items():
            self._compare_classes(set(asp.atoms(name, 2)), datalog.ask(query), claim)
        for (name, arity), (query, claim) in _RELATIONS.items():
            by_clingo = set(asp.atoms(name, arity))
            for row in sorted(by_clingo ^ datalog.ask(query)):
                label = next((value for value in row if value in self._labels), row[0])
                raise _disagreement(label, row in by_clingo, claim.format(*row))
        if asp.solve([], []) is None:
            raise _disagreement("the problem", False, "admits it as it is written")

    def _compare_classes(self, by_clingo: set[Row], by_datalog: set[Row], claim: str) -> None:
        for is_clingo, links, others in (
            (True, by_clingo, by_datalog),
            (False, by_datalog, by_clingo),
        ):
            leader = leaders(self._labels, others)
            for first, second in sorted(links):
                if leader.get(first) != leader.get(second):
                    raise _disagreement(first, is_clingo, claim.format(first, second))

    def output_set(
        self, search: Search, answer: Answer, optimal: bool = True
    ) -> dict[str, frozenset[str]]:
        """What `Search.admitted` gives, but derived by pyDatalog. The engines must agree."""
        expected = search.admitted(answer)
        denials = [*_refuted(search, expected)]
        if not (optimal and self._all_optimal) or search.in_doubt or not search.budget.left():
            denials += _left_out(search, expected)
        ask = DatalogProgram(self._path, [*self._facts, *dict.fromkeys(denials)]).ask
        derived = {label: {ID} for (label,) in ask("kept(L)")}
        for label, level in ask("output(L, M)"):
            derived.setdefault(label, set()).add(level)
        for (label,) in sorted(ask("unmet(L)")) if self._reads_all else ():
            raise _disagreement(label, True, "takes its requirement for met")
        if not self._reads_all:
            links: set[Row] = {(label, search.fused_with[label]) for label in search.reported}
            self._compare_classes(links, ask("output_fused(L, K)"), _CLASSES["linked"][1])
        for label in dict.fromkeys([*search.reported, *sorted(derived)]):
            levels, wanted = derived.get(label, set()), expected.get(label, frozenset())
            # Where R is denied and several forms of G are left, a set has one of them.
            if REMOVE not in levels and len(wanted) == 2 and wanted <= levels:
                levels.intersection_update(wanted)
            for level in sorted(levels ^ wanted):
                raise _disagreement(label, level in wanted, f"admits the level {level} in a set")
            if REMOVE not in levels and len(levels) > 2:
                raise _disagreement(label, True, "admits two forms of G without R")
        return expected | {label: frozenset(levels) for label, levels in derived.items()}


def _refuted(search: Search, admitted: Admitted) -> Iterator[Fact]:
    """The DA sets: each level that would complete a nogood, with all else as in a set."""
    for leaf in search.leaves:
        for nogood in leaf.nogoods:
            if any(admitted[g].isdisjoint(nogood[g]) for g in nogood if g in search.exact):
                continue
            raised = [(g, m) for g in nogood if g not in search.exact for m in nogood[g]]
            missing = [(g, m) for g, m in raised if m not in admitted[g]]
            if not missing:
                yield from (("da_denies", leaf.number, *pair) for pair in raised)
            elif len({search.fused_with[group] for group, _ in missing}) == 1:
                level, *others = {level for _, level in missing}
                yield "da_denies", leaf.number, missing[0][0], REMOVE if others else level


def _left_out(search: Search, admitted: Admitted) -> Iterator[Fact]:
    """Denials of all that a set leaves out, for when it need not be optimal."""
    for label, level in search.program.atoms("offers", 2):
        if label not in search.exact and level not in admitted[label]:
            yield "da_denies", 0, label, level
