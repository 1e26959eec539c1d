"""The tables of docs/calculus.md agree with the kernel, rules/, the tactics and the tests."""

import re
from dataclasses import dataclass

import clingo
import pytest

from tests.calculus import test_errata
from tests.calculus.axiom_cases import AXIOM_CASES
from tests.calculus.harness import analysis_by
from tests.calculus.rule_cases import RULE_CASES
from tests.support import ROOT
from uapc import kernel
from uapc.analysis.search.program import RULES
from uapc.bellerophon.library import TACTICS

CASES = RULE_CASES + AXIOM_CASES
LINES = [
    [cell.strip() for cell in line.strip("|").split("|")]
    for line in (ROOT / "docs/calculus.md").read_text("utf-8").splitlines()
    if line.startswith("|")
]


@dataclass(frozen=True)
class Row:
    name: str
    kernel: str
    tactic: str
    file: str
    predicates: list[str]

    @property
    def rule(self):
        return self.kernel.split()[0]


def quoted(cell):
    return re.findall("`(.*?)`", cell)


ROWS = [
    Row(cells[0], *quoted(cells[1]), *quoted(cells[2]), quoted(cells[3])[0], quoted(cells[3])[1:])
    for cells in LINES
    if len(cells) == 5 and quoted(cells[3])
]
FILE_OF = {
    quoted(cells[0])[0]: quoted(cells[1])[0]
    for cells in LINES
    if len(cells) == 4 and cells[1].endswith(".lp`")
}


def declared(predicate, *files):
    control = clingo.Control(["--warn=none"])
    for file in files:
        control.load(str(file))
    control.ground([("base", [])])
    return {str(a.symbol.arguments[0]) for a in control.symbolic_atoms.by_signature(predicate, 1)}


def spelling(step):
    detail = {"axiom": "name", "differentiate": "law"}.get(step.rule)
    return f"{step.rule} {step.arguments[detail]}" if detail else step.rule


def test_the_table_the_kernel_and_the_asp_rules_have_the_same_rules():
    assert sorted({row.rule for row in ROWS}) == kernel.rule_names()
    assert sorted(declared("rule", *RULES.glob("*.lp"))) == kernel.rule_names()
    listed = {row.kernel for row in ROWS}
    assert listed >= {f"axiom {name}" for name in kernel.AXIOMS}
    assert listed >= {f"differentiate {law}" for law in kernel.LAWS}


def test_each_row_stands_once_and_has_a_case():
    assert sorted(row.name for row in ROWS) == sorted({case.row for case in CASES})


def test_each_row_names_its_tactic_and_its_asp_rule():
    listed_in = {file: declared("rule", RULES / file) for file in {row.file for row in ROWS}}
    by_phi = declared("uses_phi", RULES / "rules.lp")
    for row in ROWS:
        assert row.tactic in TACTICS, row
        assert row.rule in listed_in[row.file], row
        assert ("uses_phi" in row.predicates) == (row.rule in by_phi), row
        assert set(row.predicates) <= FILE_OF.keys(), row
    for predicate, file in FILE_OF.items():
        assert re.search(rf"^[^%]*\b{predicate}\(", (RULES / file).read_text("utf-8"), re.M)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row.name)
def test_the_cases_of_a_row_use_its_rule_and_demand_only_what_it_lists(row):
    for case in (case for case in CASES if case.row == row.name):
        analysis = analysis_by(case.problem, *case.steps)
        nodes = enumerate(analysis.labelled.proof.nodes)
        using = [number for number, node in nodes if spelling(node.step) == row.kernel]
        assert using
        stated = (fact for fact in analysis.facts if fact[0] in FILE_OF)
        assert {name for name, step, *_ in stated if step in using} <= set(row.predicates)


def test_each_erratum_has_a_test():
    numbers = {cells[0] for cells in LINES if cells[0].isdigit()}
    assert numbers == {name.split("_")[1] for name in dir(test_errata) if name.startswith("test_")}
