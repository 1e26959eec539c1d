"""No clause of rules/ is idle: without it, clingo gives another answer for some fact base.

No leaf is checked, so this needs no Z3.
"""

import re
from functools import cache
from itertools import islice
from types import SimpleNamespace

import clingo
from clingo import ast

from tests.calculus.clause_cases import STARTS, start
from tests.calculus.harness import QE, goal_after
from uapc.analysis.folders import ENCODINGS, RULES
from uapc.analysis.labels.facts import as_text, option_facts, proof_facts
from uapc.analysis.labels.labelling import label_problem, label_proof
from uapc.analysis.options import Options
from uapc.errors import InputError

FURTHER_BASES = [
    # From before the facts had places.
    "atom(a1,test). option(a1,r). step(0,hide). relies_on(0,a1).",
    "atom(a1,test). option(a1,r). step(0,hide). clash(0,a1,r).",
    # With a rule of some later kernel.
    "atom(a1,test). option(a1,r). step(0,later).",
]
PREAMBLE = "calculus(tight). labels(1). rank(a1,0)."
# The sets, the output sets that `--show-proof` prints, and the questions that Z3 would get.
ANSWER = """
    exported. show_proof.
    #show level/3. #show fused(N,L,K) : fuses(out(N),L,K).
    #show examines/2. #show same/2. #show covers/2.
"""


def clauses_in(path):
    found = []
    ast.parse_files([str(path)], found.append)
    return [str(one) for one in found if one.ast_type == ast.ASTType.Rule]


def unchecked(goal, nodes):
    """The nodes of a proof attempt in pre-order, with arithmetic at the open goals."""
    node = SimpleNamespace(step=goal.step or QE)
    nodes.append(node)
    node.premises = tuple(unchecked(premise, nodes) for premise in goal.premises)
    return next(number for number, other in enumerate(nodes) if other is node)


@cache
def base_of(case, rules=None):
    """The facts and the encoding."""
    if isinstance(case, str):
        return f"{PREAMBLE} {case}", "flat"
    root, nodes = goal_after(case.problem, *case.steps), []
    unchecked(root, nodes)
    options = Options(rules=rules, **case.options)
    problem = label_problem(root.sequent[1], options)
    labelled = label_proof(SimpleNamespace(nodes=nodes), problem)
    facts = [*proof_facts(labelled), *option_facts(labelled, options, None)]
    return as_text(facts) + case.stated, options.encoding or "flat"


def grounded(clauses, facts, encoding):
    control = clingo.Control(["--heuristic=Domain", "--enum-mode=domRec", "--warn=none", "0"])
    control.add("\n".join([*clauses, facts, ANSWER]))
    control.load(str(ENCODINGS / f"{encoding}.lp"))
    control.ground()
    return control


def answers(clauses, facts, encoding):
    control = grounded(clauses, facts, encoding)
    with control.solve(yield_=True) as models:
        found = {frozenset(model.symbols(shown=True)) for model in islice(models, 50)}
    assert len(found) < 50
    return found


CLAUSES = {path.name: clauses_in(path) for path in sorted(RULES.glob("*.lp"))}
EVERY_CLAUSE = [clause for clauses in CLAUSES.values() for clause in clauses]


@cache
def expected(case):
    return answers(EVERY_CLAUSE, *base_of(case))


@cache
def applying(case):
    """The clauses whose bodies can hold, which saves trying the others."""
    bodies = (clause.partition(":- ")[2] or "#true." for clause in EVERY_CLAUSE)
    marks = [f"applies({number}) :- {body}" for number, body in enumerate(bodies)]
    control = grounded([*EVERY_CLAUSE, *marks], *base_of(case))
    found = control.symbolic_atoms.by_signature("applies", 1)
    return {EVERY_CLAUSE[atom.symbol.arguments[0].number] for atom in found}


def base_that_needs(clause):
    rest = [other for other in EVERY_CLAUSE if other != clause]
    words = set(re.findall(r"\w+", clause)) - {"rule", "uses_phi"}
    cases = [case for case in (*STARTS, *FURTHER_BASES) if clause in applying(case)]
    cases.sort(key=lambda case: -sum(f",{word})" in base_of(case)[0] for word in words))
    return next((case for case in cases if answers(rest, *base_of(case)) != expected(case)), None)


def test_some_answer_changes_without_any_one_clause():
    clauses = [clause for clause in EVERY_CLAUSE if clause not in CLAUSES["levels.lp"]]
    assert len(clauses) > 100
    assert [clause for clause in clauses if base_that_needs(clause) is None] == []


def test_some_answer_changes_without_any_one_declaration_of_a_level(tmp_path):
    """uapc reads these itself, so the facts change with them."""
    problem = "x>0 & x=0 & x<0 -> [y:=1;]true"
    starts = [start(problem, levels=on) for on in ((), ("ne",), ("any",))]

    def changes(one, rest, folder):
        try:
            return answers(rest, *base_of(one, folder)) != expected(one)
        except InputError as error:
            return "declare no level" in error.message

    for number, clause in enumerate(CLAUSES["levels.lp"]):
        (folder := tmp_path / str(number)).mkdir()
        rest = [other for other in EVERY_CLAUSE if other != clause]
        (folder / "levels.lp").write_text("\n".join(rest), "utf-8")
        assert any(changes(one, rest, str(folder)) for one in starts), clause
