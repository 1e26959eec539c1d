"""The levels that `rules/levels.lp` declares, and those that a user adds to a copy."""

import shutil

import pytest

import uapc
from tests.support import ROOT, all_sets, analysis_of
from uapc.analysis.options import CALCULI, Options
from uapc.analysis.questions.instances import list_instances
from uapc.analysis.questions.reasons import Reasons
from uapc.analysis.replay import certification as replay
from uapc.check.terms import atoms
from uapc.errors import InputError, InternalError
from uapc.syntax.printer import show

RELEASED = str(ROOT / "tests/released/stored/rules")
GUARDED = "x>=0 -> [{a:=1; ?a>=0; x:=x+a;}*@invariant(x>=0)]x>=0"
NO_REMOVALS = {"cap": (("assignment", "G"),)}


def formulas(problem, script="auto", **options):
    analysis = analysis_of(problem, script, **options)
    found = [one.formula for one in analysis.sets()]
    assert analysis.complete
    return found


def declaring(tmp_path, text):
    folder = shutil.copytree(ROOT / "rules", tmp_path / "rules")
    (folder / "mine.lp").write_text(text)
    return str(folder)


@pytest.mark.parametrize("calculus", CALCULI)
@pytest.mark.parametrize("engine", ["clingo", "datalog"])
def test_a_strict_comparison_becomes_a_disequation_on_request(calculus, engine):
    problem, options = "x>0 & y<0 -> x^2*y^2>0", {"calculus": calculus, "engine": engine}
    assert formulas(problem, **options) == [problem]
    assert formulas(problem, levels="ne", **options) == ["x!=0 & y!=0 -> x^2*y^2>0"]


def test_two_forms_of_g_give_two_sets_in_a_fixed_order():
    found = formulas("x>0 -> x>=0 | x^2>0 & y>0 | y<=0 & x<0", levels="ne", cap=(("a1", "G"),))
    assert [formula.split(" ->")[0] for formula in found] == ["x>=0", "x!=0"]


@pytest.mark.parametrize("engine", ["clingo", "datalog"])
def test_any_value_goes_where_a_removal_does_not(engine):
    assert {"a2": "any"} in all_sets(analysis_of(GUARDED, levels="any", engine=engine))
    assert {"a2" in found for found in all_sets(analysis_of(GUARDED))} == {False}


def test_each_use_of_a_choice_has_a_value_of_its_own():
    problem = "[{y:=x; x:=1;}*]z>0 | [y:=x; x:=1; y:=x; x:=1;]x=y"
    found = all_sets(analysis_of(problem, levels="any", **NO_REMOVALS))
    assert found == [{"a1": "any", "a2": "any", "a4": "any"}]
    twice = "<z:=0;>[{x:=1; y:=x; ++ ?false;}]x=y"
    assert "any" not in analysis_of(twice, levels="any").atoms[0].options


def test_two_copies_of_one_assignment_get_two_constants():
    problem = "[{?y>0; ++ ?y<=0;}x:=1;]x^2>=0"
    script = "composeb(1); choiceb(1); assignb(1.0.1); assignb(1.1.1); testb(1.0); testb(1.1); QE"
    analysis = analysis_of(problem, script, levels="any")
    leaf = analysis.labelled.proof.nodes[-1].sequent.right[0]
    forms = [show(form) for atom in atoms(leaf) for form in atom.tag.variants.values()]
    assert len({form for form in forms if "x after a3" in form}) == 2
    assert {found["a3"] for found in all_sets(analysis)} == {"any"}


@pytest.mark.parametrize(
    ("problem", "script"),
    [
        (r"\exists y [x:=1;]y>=0", 'assignb(1.0); existsR("0", 1); QE'),
        ("x>0 -> [" + "y:=y+1;" * 12 + "]x>0", "auto"),
    ],
)
def test_a_level_that_a_step_cannot_take_costs_no_removal(problem, script):
    assert formulas(problem, script, levels="any") == formulas(problem, script)


def test_instances_and_reasons_know_the_levels():
    analysis = analysis_of("y>0 -> [x:=1;]x^2+y^2>0", levels=("ne", "any"))
    listed = {one.formula for one in list_instances(analysis.labelled.problem, analysis.sets())}
    assert {"y!=0 -> [x:=*;]x^2+y^2>0", "true -> [x:=1;]x^2+y^2>0"} <= listed
    assert "true -> [x:=*;]x^2+y^2>0" not in listed
    reason = Reasons(analysis_of("[x:=1;]x>0", levels="any")).why("a1", level="any")
    assert reason.cause == "leaf"
    assert reason.countermodel["x after a1"] in ("0", "-1")


@pytest.mark.parametrize(
    ("mutate", "body"),
    [({"a2": "any"}, "y>0 -> [x := *;]"), ({"a1": "!=", "a2": "G"}, "y!=0 -> [x := *;]")],
)
def test_apply_writes_the_levels(mutate, body):
    (entry,) = uapc.loads(
        'ArchiveEntry "m" ProgramVariables Real x, y; End.\n'
        "Problem y>0 -> [x := 1;]x^2+y^2>0 End.\n"
        'Tactic "t" implyR(1); assignb(1); QE End. End.'
    ).entries
    assert body in uapc.apply(entry, Options(levels=("ne", "any")), mutate=mutate)
    with pytest.raises(InputError, match="--level turns further ones on"):
        uapc.apply(entry, mutate=mutate)


def test_rules_without_declarations_have_the_bundled_levels():
    problem = "y>0 -> [x:=1;]x^2*y^2+y^2>0"
    assert formulas(problem, rules=RELEASED) == formulas(problem)
    both = {"levels": ("ne", "any")}
    assert formulas(problem, rules=RELEASED, **both) == ["y!=0 -> [x:=*;]x^2*y^2+y^2>0"]


def test_a_level_need_not_be_weaker(tmp_path):
    rules = declaring(tmp_path, 'turns(flip, "a>0", "a<0"). turns(zero, "x:=e", "x:=0").')
    assert all_sets(analysis_of("x>0 -> x^2>0", rules=rules)) == [{"a1": "flip"}]
    assert all_sets(analysis_of("x>1 -> x^2>1", rules=rules)) == [{}]
    assert all_sets(analysis_of("[x:=1;]x>=0", rules=rules)) == [{"a1": "zero"}]


@pytest.mark.parametrize(
    ("problem", "admitted"),
    [
        ("x>0 -> x>=0", ["ge", "ne"]),
        ("x>0 -> x>=0", ["away", "ge"]),
        ("[x:=1;]x>0", ["any"]),
        ("[x:=1;]x>=0", ["always_zero", "any"]),
    ],
)
def test_replay_checks_every_level_that_is_admitted(tmp_path, problem, admitted):
    declared = 'turns(away, "a>b", "a>b-1"). turns(always_zero, "x:=e", "x:=0").'
    analysis = analysis_of(problem, levels=("ne", "any"), rules=declaring(tmp_path, declared))
    claimed = {"a1": frozenset(["id", *admitted]), "a2": frozenset(["id"])}
    with pytest.raises(InternalError, match="failed its replay"):
        replay.certify(analysis.labelled, claimed, {"a1": "a1", "a2": "a2"})


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ('turns(r, "a>b", "a!=b").', "the name r is taken"),
        ('turns(up, ("a>b"; "a<b"), "a!=b").', "expected a fact of the form"),
        ('turns(up, "a>b", "a>=b") :- calculus(tight).', "expected a fact of the form"),
        ('turns(up, "a>b", "a>").', "is no atom"),
        ('turns(up, "a>b", "a>b | a<0").', "turns a comparison into one"),
        ('turns(up, "x:=*", "x:=0").', "turns a comparison into one"),
        ('turns(up, "x:=e", "e:=x").', "keeps the left side"),
        ('turns(up, "a>b+c", "a>b").', "a variable or a number"),
        ('turns(up, "a>b", "a>c").', "a variable that the first has not"),
        ('turns(up, "a>b", "a>abs(b)").', "has a function"),
    ],
)
def test_a_bad_declaration_has_its_place(tmp_path, declaration, message):
    rules = declaring(tmp_path, f"% turns(no).\n%* turns(\nno). *%\n{declaration}\n")
    with pytest.raises(InputError, match=message) as caught:
        analysis_of("x>0 -> x>=0", rules=rules)
    assert (caught.value.path.endswith("mine.lp"), caught.value.line) == (True, 4)


def test_an_unknown_level_is_refused():
    with pytest.raises(InputError, match='no level "neq"; they declare ge, le, ne, any'):
        analysis_of("x>0 -> x>=0", levels="neq")
