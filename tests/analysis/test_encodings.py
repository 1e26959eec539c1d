import re
import shutil
import subprocess
import sys

import pytest

from tests.support import CASES, ROOT, all_sets, analysis_of, proof_of
from uapc import kernel
from uapc.analysis.export import fact_base
from uapc.analysis.options import CALCULI, Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.replay import certification as replay
from uapc.analysis.search.program import LogicProgram, encoding_names
from uapc.errors import InputError, InternalError
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"
WITH_HINTS = [
    *loads("x>0 & y>0 -> [{x:=x+1;}*@invariant(x>0 & y>0)]x>=0").entries,
    *load(ROOT / "examples/parachute.kyx").entries,
    *load(ROOT / "examples/infusion_pump.kyx").entries,
]


@pytest.mark.parametrize("entry", [*CASES, *WITH_HINTS], ids=lambda entry: entry.name)
@pytest.mark.parametrize("calculus", CALCULI)
def test_encodings_and_engines_agree(entry, calculus):
    proof = proof_of(entry)
    ways = [{"encoding": name} for name in encoding_names()]
    if calculus == "tight":
        ways.remove({"encoding": "nodes"})
    ways.append({"engine": "datalog"})
    answers = [all_sets(Analysis(proof, Options(calculus, **way))) for way in ways]
    assert len(answers) >= 4
    assert all(answer == answers[0] for answer in answers)


@pytest.mark.parametrize("entry", [*CASES, *WITH_HINTS], ids=lambda entry: entry.name)
@pytest.mark.parametrize("calculus", ["tight", "uapc", "diag"])
def test_stock_clingo_finds_the_same_sets(entry, calculus, tmp_path):
    analysis = analysis_of(entry, calculus=calculus)
    (tmp_path / "facts.lp").write_text(fact_base(analysis))
    files = [tmp_path / "facts.lp", *(ROOT / "rules").glob("*.lp"), ROOT / "encodings/eager.lp"]
    command = [sys.executable, "-m", "clingo", "--heuristic=Domain", "--enum-mode=domRec", "0"]
    done = subprocess.run([*command, *files], capture_output=True, text=True, cwd=tmp_path)
    assert done.stderr == ""
    answers = re.findall(r"^Answer: .*\n(.*)$", done.stdout, re.MULTILINE)
    reported = analysis.search.reported
    shown = (re.findall(r"admit\((\w+),(\w+)\)", answer) for answer in answers)
    theirs = [sorted(pair for pair in pairs if pair[0] in reported) for pairs in shown]
    ours = [
        sorted((label, m) for label in reported for m in found.admitted[label] - {"id"})
        for found in analysis.sets()
    ]
    assert sorted(theirs) == sorted(ours)


def rules_with(tmp_path, name, old, new):
    folder = shutil.copytree(ROOT / "rules", tmp_path / "rules")
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new))
    return str(folder)


def test_the_rules_decide(tmp_path):
    problem = "y>0 -> [x:=1;](x>0 | y>0)"
    assert all_sets(analysis_of(problem)) == [{"a1": "r"}, {"a2": "r"}]
    pinning = rules_with(tmp_path, "axioms.lp", "substitutes(N,L), paper.", "substitutes(N,L).")
    assert all_sets(analysis_of(problem, rules=pinning)) == [{"a1": "r"}]


def test_replay_stops_unsound_rules(tmp_path):
    rules = rules_with(tmp_path, "leaves.lp", "examines(N,L) :- by_da(N), occurs(N,L).", "")
    with pytest.raises(InternalError, match="failed its replay"):
        all_sets(analysis_of(TWO_WAYS, rules=rules))


def test_the_datalog_rules_decide_too(tmp_path):
    rules = rules_with(tmp_path, "calculus.dl", "used(L) <= substitutes(N, L)", "")
    with pytest.raises(InternalError, match="disagree on a2"):
        all_sets(analysis_of("x>0 -> [x:=x+1;]x>0", calculus="uapc", engine="datalog", rules=rules))


def test_an_encoding_of_the_users(tmp_path):
    path = tmp_path / "no removals.lp"
    path.write_text(f'#include "{ROOT}/encodings/flat.lp".\n:- admit(_,r).\n')
    found = all_sets(analysis_of(TWO_WAYS, encoding=str(path)))
    assert found == [{"a1": "ge", "a2": "ge", "a3": "ge"}]


@pytest.mark.parametrize("broken", ["admit(L,r :- .", "admit(L,r) :- not atom(L,goal)."])
def test_an_error_in_an_encoding_has_its_place(tmp_path, broken):
    path = tmp_path / "broken.lp"
    path.write_text(f"% fine\n{broken}\n")
    with pytest.raises(InputError) as caught:
        all_sets(analysis_of(TWO_WAYS, encoding=str(path)))
    assert (caught.value.path, caught.value.line) == (str(path), 2)
    assert caught.value.source_line == broken


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "flatt"}, "not one of eager, flat"),
        ({"encoding": "nodes"}, "is for"),
        ({"rules": "no/such/folder"}, "no folder"),
        ({"clingo": ("--no-such-option",)}, "no-such-option"),
    ],
)
def test_bad_choices_are_input_errors(options, message):
    with pytest.raises(InputError, match=message):
        all_sets(analysis_of(TWO_WAYS, **options))


def test_clingo_options_pass_through():
    analysis = analysis_of(TWO_WAYS, clingo=("--seed=7", "--opt-strategy=bb"), encoding="optimize")
    assert len(all_sets(analysis)) == 2
    solver = analysis.search.program.control.configuration.solver
    assert (solver.seed, solver.opt_strategy[:2]) == ("7", "bb")


@pytest.mark.parametrize(
    ("problem", "admitted"),
    [
        ("<x:=*;>x>0", {"a1": ["r"], "a2": ["ge", "r"]}),
        ("x=0 -> x>=0", {"a1": ["ge", "le"]}),
        ("x>=0 -> x>=0", {"a1": ["r"], "a2": ["r"]}),
        ("x>0 -> [x:=-1;x:=1;x:=x+1;]x>0", {"a2": ["r"], "a3": ["r"]}),
    ],
)
def test_replay_refuses_a_set_whose_top_alone_is_valid(problem, admitted):
    analysis = analysis_of(problem)
    labels = [atom.label for atom in analysis.atoms]
    claimed = {label: frozenset(["id", *admitted.get(label, ())]) for label in labels}
    replay.replay_instance(analysis.labelled, replay.top_instance(claimed))
    with pytest.raises(InternalError, match="failed its replay"):
        replay.certify(analysis.labelled, claimed, dict(zip(labels, labels, strict=True)))


def stating(tmp_path, text):
    """Options under which the only answer is a given one, however ill-formed."""
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules/reported.lp").write_text("reported(L) :- atom(L,_).")
    (tmp_path / "stated.lp").write_text(text)
    return {"rules": str(tmp_path / "rules"), "encoding": str(tmp_path / "stated.lp")}


@pytest.mark.parametrize(
    ("problem", "answer", "message"),
    [
        # R promises G, which is x>=5 here.
        ("x>1 -> x>0", "admit(a2,r).", "a2 admits R, but not every level below it"),
        # Removing a3 alone is invalid.
        (
            "x>1 -> [x:=-1;x:=1;]x>0",
            "exact(a2;a3). pick((a2;a3),r).",
            "a2 does not admit id",
        ),
        (
            "x>1 & x>2 -> x>0",
            "exact(a2). pick(a2,r). linked(a1,a2).",
            "a2 does not admit the same levels as a1",
        ),
    ],
)
def test_replay_refuses_a_set_that_promises_more_than_it_admits(tmp_path, problem, answer, message):
    analysis = analysis_of(problem, generalize=(("goal", "5"),), **stating(tmp_path, answer))
    with pytest.raises(InternalError, match=message):
        all_sets(analysis)


def test_replay_keeps_an_equation_whose_differential_symbol_is_read(tmp_path):
    # Every multiple of x'=0 makes the goal true, but [?true;]x'=0 is invalid.
    root = goal = kernel.Goal(kernel.Sequent((), (parse_formula("[{x'=0}]x'=0"),)))
    steps = kernel.differential_effect(1, (), "x"), kernel.dw(1), kernel.assign(1, ())
    for step in steps:
        (goal,) = goal.apply(step)
    goal.apply(kernel.qe())
    options = Options(**stating(tmp_path, "admit(a1,r). admit(a2,(ge;le;r))."))
    with pytest.raises(InternalError, match="x'=0 is removed, but x' is used"):
        all_sets(Analysis(root.proof(), options))


def test_the_mutations_are_those_of_the_replayed_formula(tmp_path):
    options = stating(tmp_path, "admit(a1,(ge;le)). linked(a1,a2).")
    (found,) = analysis_of("x>0 & y<0 -> x>y", **options).sets()
    assert found.formula == "x>=0 & y<0 -> x>y"
    assert [mutation.text for mutation in found.mutations] == ["x>=0"]


def test_the_propagator_takes_one_thread():
    assert len(all_sets(analysis_of(TWO_WAYS, encoding="propagator", clingo=("-t1",)))) == 2
    with pytest.raises(InputError, match="one thread"):
        all_sets(analysis_of(TWO_WAYS, encoding="propagator", clingo=("-t2,split",)))


def test_atoms_come_before_hints_however_many_labels_there_are():
    count = 12_000
    facts = [("labels", count), ("calculus", "tight"), ("atom", "a1", "test"), ("hint", "h1")]
    facts += [("rank", "h1", 0), ("rank", "a1", count - 1)]
    facts += [("option", "a1", "ge"), ("option", "h1", "r")]
    program = LogicProgram(facts, Options())
    (admit,), (pick,) = (program.atoms(name, 2).values() for name in ("admit", "pick"))
    program.forbid([[admit, pick]])
    assert program.solve([], [admit, pick]) == {admit}
