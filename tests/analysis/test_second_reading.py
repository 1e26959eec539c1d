"""pyDatalog objects to an ASP rule that is broken, be it too lax or too strict."""

import shutil

import pytest

from tests.support import ROOT, all_sets, analysis_of
from uapc.errors import InputError, InternalError

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"
SPARE_VALUE = "y>0 -> [x:=1;](x>0 | y>0)"
LOOP = "x>0 & y>0 -> [{x:=x+1;}*@invariant(x>0 & y>0)]x>=0"


def broken(tmp_path, name, old, new):
    folder = shutil.copytree(ROOT / "rules", tmp_path / "rules")
    text = (folder / name).read_text("utf-8")
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1), "utf-8")
    return str(folder)


@pytest.mark.parametrize(
    ("problem", "calculus", "edit", "objection"),
    [
        (
            SPARE_VALUE,
            "tight",
            ("axioms.lp", "substitutes(N,L), paper.", "substitutes(N,L)."),
            "on a2: only pyDatalog lets a2 take the level r",
        ),
        (
            "[x:=1;]x^2>=0",
            "uapc",
            ("axioms.lp", "substitutes(N,L), paper.", "substitutes(N,L), 1=2."),
            "on a1: only clingo lets a1 take the level r",
        ),
        (
            SPARE_VALUE,
            "tight",
            ("input.lp", "atom(L,goal), not open_goals.", "atom(L,goal), open_goals."),
            "only clingo lets a3",
        ),
        (LOOP, "tight", ("phi.lp", "uses_phi(R), paper.", "uses_phi(R)."), "only clingo fuses"),
        (LOOP, "plus", ("phi.lp", "uses_phi(R), paper.", "uses_phi(R), 1=2."), "pyDatalog fuses"),
        (LOOP, "diag", ("variants.lp", "calculus(diag).", "1=2."), "only pyDatalog reports h1"),
        (LOOP, "tight", ("variants.lp", "exact(H) :-", "unused(H) :-"), "gives h1 one exact"),
        (
            TWO_WAYS,
            "tight",
            ("sets.lp", "#defined admit/2.", ":- admit(a1,r), admit(a3,ge)."),
            "only pyDatalog admits the level ge in a set",
        ),
        (
            TWO_WAYS,
            "uapc",
            ("sets.lp", "#defined admit/2.", ":- not admit(a4,r)."),
            "only pyDatalog admits it as it is written",
        ),
    ],
)
def test_pydatalog_objects_where_replay_cannot(tmp_path, problem, calculus, edit, objection):
    options = {"calculus": calculus, "rules": broken(tmp_path, *edit)}
    assert next(analysis_of(problem, **options).sets(), None) or "as it is written" in objection
    with pytest.raises(InternalError, match=objection):
        all_sets(analysis_of(problem, engine="datalog", **options))
    assert all_sets(analysis_of(problem, calculus=calculus, engine="datalog"))


@pytest.mark.parametrize(
    ("problem", "calculus"),
    [
        ("x>0 & y>0 -> <{x:=x+1; ++ x:=x-1;}^@ ?y>=0;>x>-2", "tight"),
        ("v>0 & y>0 -> <{x'=v}>x>=5", "tight"),
        ("v>0 & y>0 -> <{x'=v}>x>=5", "diag"),
    ],
)
def test_the_engines_agree_on_games_and_liveness(problem, calculus):
    by_clingo = all_sets(analysis_of(problem, calculus=calculus))
    assert all_sets(analysis_of(problem, calculus=calculus, engine="datalog")) == by_clingo != [{}]


def test_pydatalog_objects_to_a_leaf_that_is_not_judged(tmp_path):
    rules = broken(tmp_path, "leaves.lp", "flows(N,L), calculus(tight).", "flows(N,L), 1=2.")
    with pytest.raises(InternalError, match=r"only pyDatalog has leaf \d+ judge a2"):
        analysis_of(SPARE_VALUE, engine="datalog", rules=rules)


def test_pydatalog_objects_to_a_requirement_that_is_ignored(tmp_path):
    rules = broken(tmp_path, "sets.lp", ":- require(L,M), not changes(L,M).", "")
    options = {"engine": "datalog", "require": (("a2", "R"),)}
    assert all_sets(analysis_of(TWO_WAYS, **options)) == [{"a1": "ge", "a2": "r", "a3": "ge"}]
    with pytest.raises(InternalError, match="on a2: only clingo takes its requirement for met"):
        all_sets(analysis_of(TWO_WAYS, rules=rules, **options))


def test_a_users_encoding_may_leave_sets_out(tmp_path):
    path = tmp_path / "mine.lp"
    path.write_text(f'#include "{ROOT.as_posix()}/encodings/flat.lp".\n:- admit(_,r).\n')
    found = all_sets(analysis_of(TWO_WAYS, engine="datalog", encoding=str(path)))
    assert found == [{"a1": "ge", "a2": "ge", "a3": "ge"}]


def test_both_engines_pin_everything_under_a_rule_that_is_not_listed(tmp_path):
    rules = broken(tmp_path, "rules.lp", "imply_right; ", "")
    assert all_sets(analysis_of(TWO_WAYS, "implyR(1); QE", engine="datalog", rules=rules)) == [{}]


def test_datalog_rules_say_which_calculi_they_are_for(tmp_path):
    rules = broken(tmp_path, "calculus.dl", "+ supports('tight')", "")
    with pytest.raises(InputError, match="for the calculi diag, plus, uapc only"):
        analysis_of(TWO_WAYS, engine="datalog", rules=rules)
