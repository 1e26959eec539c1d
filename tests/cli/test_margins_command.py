import re

import pytest

import uapc as api
from tests.support import ROOT
from uapc.errors import OutOfTime
from uapc.margins.finder import Search

STEPS = "x=0 -> [x:=x+1; x:=2*x;](0<=x & x<=8)"
DEFINED = """SharedDefinitions
  Real top = 10;
End.
ArchiveEntry "a"
Definitions
  Real g;
  Bool low(Real z) <-> z<=5;
  HP fill ::= { x:=x+1; };
End.
ProgramVariables
  Real x;
End.
Problem
  x<=5 -> [%s]x<=top  /* the claim */
End.
Tactic "mine" auto End.
End.
"""


def test_json(uapc, model):
    done = uapc("margins", model(a=STEPS, b="x>0 -> x>=0"), "--together", "--format", "json")
    steps, plain = done.entries
    assert done.status == 0 and plain["margins"] == []
    assert [(m["label"], m["low"], m["high"]) for m in steps["margins"]] == [
        ("a2", "-1", "3"),
        ("a3", "-2", "6"),
    ]
    assert [(b["side"], b["limit"]) for b in steps["margins"][0]["beyond"]] == [
        ("low", "-1.01"),
        ("high", "3.03"),
    ]
    assert steps["together"]["factor"] == "0.5"


def test_text(uapc):
    done = uapc("margins", ROOT / "tests/data/sampled_tank.kyx", "--only", "period")
    assert re.search(r"a9 +period +t<=1 +0 +1\.5 ! +line 12", done.out)
    assert "certified for t<=1 is 2.5." in done.out
    assert "level<=10 is false" in done.out


def test_the_chart_has_a_bar_to_scale_and_a_cross_for_each_side(uapc, model, tmp_path):
    page = tmp_path / "chart.html"
    assert (
        uapc("margins", model(a=STEPS), "--only", "a2", "--format", "html", "-o", page).status == 0
    )
    bars = re.findall(r'class="bar number" d="M(\d+) 13H([\d.]+)"', page.read_text())
    assert [float(end) - int(start) for start, end in bars] == [-50, 150]
    assert len(re.findall(r'class="crash" d="M[\d.]+ 13m', page.read_text())) == 2


@pytest.mark.parametrize(
    "program, piece",
    [
        ("fill;", "w1:=*; ?w1<=4; x:=x+1+w1;"),
        ("?low(x); fill; ++ x:=0;", "?low((x+w3))"),
        ("if (x<=4) { x:=x+2; }", "if ((x+w2)<=4) {"),
        ("fill; fill;", "x:=x+1+w2;"),  # one definition cannot have two errors
    ],
)
def test_the_robust_model_proves_as_written(uapc, model, tmp_path, program, piece):
    robust = tmp_path / "robust.kyx"
    done = uapc("margins", model(DEFINED % program), "-o", robust)
    assert done.status == 0 and "Together: factor" in done.out
    assert piece in robust.read_text()
    assert ("/* the claim */" in robust.read_text()) == (program != "fill; fill;")
    (entry,) = uapc("prove", robust, "--format", "json").entries
    assert (entry["status"], entry["script"]) == ("proved", "as-written")


def test_certificates_hold_the_disturbed_models(uapc, model, tmp_path):
    uapc("margins", model(a=STEPS), "--certificates", tmp_path / "out")
    checked = uapc("check", *(tmp_path / "out").iterdir())
    assert checked.status == 0
    assert "?-1<=w1 & w1<=3;" in checked.out and "?-2<=w2 & w2<=6;" in checked.out


def test_what_is_certified_stays_when_the_time_ends(uapc, model, monkeypatch):
    work = Search.work

    def until_the_second(search, kind, seconds):
        if (kind, search.source.label) == ("follow", "a3"):
            raise OutOfTime("the time limit has passed")
        work(search, kind, seconds)

    monkeypatch.setattr(Search, "work", until_the_second)
    done = uapc("margins", model(a=STEPS), "--format", "json")
    first, second = done.entries[0]["margins"]
    assert (done.status, done.entries[0]["stopped"]) == (0, "time")
    assert (first["low"], first["high"]) == ("-1", "3")
    assert (second["low"], second["high"], second["unfinished"]) == ("0", "0", ["low", "high"])


def test_a_false_claim_has_no_margins_and_no_robust_model(uapc, model, tmp_path):
    robust = tmp_path / "robust.kyx"
    done = uapc("margins", model(a="[x:=1;]x>1"), "--format", "json", "-o", robust)
    assert done.status == 1 and "margins" not in done.entries[0] and not robust.exists()


@pytest.mark.parametrize("selector, hint", [("a1", "a2 (x:=x+1)"), ("sensor:x", "no guard")])
def test_a_selector_must_name_something_that_can_err(uapc, model, selector, hint):
    done = uapc("margins", model(a=STEPS), "--only", selector)
    assert done.status == 2 and "names nothing that can err" in done.err and hint in done.err


def test_the_api():
    (entry,) = api.loads(STEPS).entries
    (margin,) = api.find_margins(entry, only=["x := 2*x"]).margins
    assert (margin.low, margin.high) == ("-2", "6")
    (robust,) = api.loads(api.robust_model(entry)).entries
    assert "?-0.5<=w1 & w1<=1.5;" in robust.source.text and api.prove(robust).proved
    with pytest.raises(api.InputError):
        api.find_margins(entry, only=["a9"])
