"""Reports neither contradict nor drown their reader."""

import json
import re
from dataclasses import replace

import pytest

import uapc as api
from tests.cli.test_guard import commands

IDLE_CUTS = """ArchiveEntry "cuts" Problem x>0 & y>0 -> y>0 End.
Tactic "s" implyR(1);
  cut("x>-1"); <(nil, QE);
  cut("x>-2"); <(nil, QE);
  cut("x>-1"); <(QE, QE)
End. End."""


def test_unused_hints_are_one_finding_for_people(uapc, model):
    path = model(IDLE_CUTS)
    (entry,) = uapc("analyze", path, "--format", "json").entries
    assert [finding["kind"] for finding in entry["findings"]].count("unused-hint") == 3
    text = " ".join(uapc("analyze", path).out.split())
    assert text.count("unused-hint") == 1
    assert "`x>-1` on lines 3, 5; `x>-2` on line 4." in text
    page = uapc("analyze", path, "--format", "html").out
    assert page.count("unused-hint") == 1
    assert "<code>x&gt;-1</code> on lines 3, 5" in page


IDLE_CLOCK = "x>0 & y>0 -> [z:=0; {t'=1, x'=x^2}]x>0"


def test_what_leaves_the_program_alone_comes_first(uapc, model):
    path = model("x>0 -> [t:=0; ?y>0;]x>0")
    in_order = "left alone:.*a3 .*changing the program:.*a2 .*every set: a3 y>0, a2 t:=0"
    assert re.search(in_order, uapc("analyze", path).out, re.S)
    page = " ".join(uapc("analyze", path, "--format", "html").out.split())
    assert re.search("<b>1 can go</b>.* left alone. If it may change, 2 can go", page)
    (run,) = json.loads(uapc("analyze", path, "--format", "sarif").out)["runs"]
    assert [result["properties"]["labels"] for result in run["results"]] == [["a3"], ["a2"]]
    assert "the program" not in uapc("analyze", path, "--keep-program").out


def test_apply_warns_when_it_removes_a_statement(uapc, model):
    path = model(IDLE_CLOCK)
    done = uapc("apply", path)
    assert "removes 2 statements: a3 (z:=0), a4 (t'=1)" in done.err
    assert "--keep-program" in done.err and "z:=0" not in done.out
    assert "removes 1 statement: a3" in uapc("apply", path, "--mutate", "a3=R").err
    done = uapc("apply", path, "--keep-program")
    assert (done.out, done.err) == (IDLE_CLOCK.replace(" & y>0", ""), "")


def test_the_api_warns_too(recwarn):
    (entry,) = api.loads(IDLE_CLOCK).entries
    assert "z:=0" in api.apply(entry, api.Options(keep_program=True))
    assert not [one for one in recwarn if one.category is UserWarning]
    with pytest.warns(UserWarning, match="removes 2 statements.*keep_program=True"):
        api.apply(entry)


def test_every_command_that_keeps_atoms_can_keep_the_program():
    flags = [{flag for one in command.params for flag in one.opts} for _, command in commands()]
    keeping = [one for one in flags if "--keep" in one]
    assert len(keeping) >= 8 and all("--keep-program" in one for one in keeping)


def test_an_atom_that_can_go_is_not_also_undecided():
    (entry,) = api.loads("x>=1 & y>0 & z>0 -> x>0 & z>0").entries
    summary = api.Summary((), (), ("a4", "a5"), undecided=("a1", "a2", "a3"))
    result = replace(api.analyze(entry), summary=summary, complete=False, stopped="undecided")
    text = api.render([result])
    assert re.search("^Can go, in some or all sets: a2 y>0$", text, re.M)
    assert re.search("^Not decided: +a1 x>=1, a3 z>0$", text, re.M)
    cells = re.findall("<td>(undecided|some or all sets)</td>", api.render([result], "html"))
    assert cells == ["undecided", "some or all sets", "undecided"]


@pytest.mark.parametrize("problem", ["x/0=0", "x/(y-y)=0", "sqrt(-1-x^2)=0"])
def test_a_term_that_is_never_defined_gets_no_impossible_advice(uapc, model, problem):
    text = uapc("prove", model(problem)).out
    assert "no assumption helps" in text and "holds where" not in text


def test_advice_that_the_assumptions_exclude_says_so(uapc, model):
    assert "own assumptions rule that out" in uapc("prove", model("y=0 -> x/y=0")).out
    assert "rule that out" not in uapc("prove", model("[y:=*;]x/y*y=x")).out
