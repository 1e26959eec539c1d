"""Programs without a body, which may read and write every variable."""

import pytest

import uapc
from tests.support import assert_not_proved
from uapc.proving.prover import prove
from uapc.syntax.archive import loads

DECLARATIONS = (
    "Definitions HP ctrl; HP other; HG game; Real c; Bool p(Real x); Bool q(Real x); End."
)


def text_of(problem, script=None, name="model"):
    tactic = f'Tactic "s" {script} End.' if script else ""
    blocks = f"{DECLARATIONS} ProgramVariables Real x, v, t; End. Problem {problem} End. {tactic}"
    return f'ArchiveEntry "{name}" {blocks} End.\n'


def attempt(*entry):
    return prove(loads(text_of(*entry)).entries[0])


MONITORED = "c>0 & x>=0 -> [t:=0; {ctrl; ?x>=0 & v>=c; t:=0; {x'=v, t'=1 & t<=1}}*]x>=0"


@pytest.mark.parametrize(
    "problem",
    [
        MONITORED,
        "c>0 -> [ctrl;]c>=0",
        "x>0 -> [x:=x+1; {ctrl; ?x>1; ++ other; x:=2;}]x>0",
        "x>0 -> [x:=x+1; {ctrl; ?x>1;}*]x>1",
        "x>0 -> [x:=*; ?x>1; {ctrl; ?x>1;}*]x>1",
        "x>0 -> [{x'=x}; ctrl; ?x>1;]x>1",
        "x>0 -> [{x'=2}; {ctrl; ?x>1;}*]x>0",
        "[ctrl;]x>0 & [ctrl;]v>0 & [ctrl;]t>0 -> [ctrl;]x*v*t>0",
        "[ctrl;]x>0 -> [ctrl; {x'=x}]x>0",
        "v>0 & [v:=1; ctrl;](x>1 & v>2) -> [v:=1; ctrl; x:=x+1;]x>0",
        "<ctrl;>x>1 -> <ctrl;>x>0",
        "<ctrl;>x>1 & [ctrl;]v>0 -> <ctrl;>x*v>0",
        "x>0 & [ctrl;]v>0 -> [{x'=x}]x>0",
        "x>0 & [ctrl;]v>0 -> [v:=2; {x'=v}]x>0",
        "(x>0 -> [ctrl;]p(x)) & x>1 -> [ctrl;](p(x) | q(x))",
        "\\forall x (x>0 -> [ctrl;]x>0) & x>1 -> [ctrl;]x>=0",
        "[ctrl;][other;]x>1 -> [ctrl; other;]x>0",
    ],
)
def test_auto_proves(problem):
    result = attempt(problem)
    assert result.proof, result.message


@pytest.mark.parametrize(
    "problem",
    [
        "x>0 -> [ctrl;]x>0",
        "<ctrl;>true",
        "[ctrl;]x>0 -> [other;]x>0",
        "[ctrl;]x>0 -> [v:=1;][ctrl;]x>0",
        "[ctrl;]x>0 -> \\forall v [ctrl;]x>0",
        "[ctrl;]x>0 -> [ctrl; ctrl;]x>0",
        "[ctrl;]x>0 -> <ctrl;>x>0",
        "v>0 & x>0 -> [{ctrl; ?x>0; x:=x+v;}*]x>0",
        "x>0 -> [{{ctrl;}^@}*]true & [{ctrl;}^@]true",
    ],
)
def test_a_false_claim_is_not_proved(problem):
    assert_not_proved(attempt(problem))


def test_an_unspecified_game_is_not_taken_for_a_program():
    assert attempt("[game;]true").message == "the unspecified game 'game' cannot be handled"


@pytest.mark.parametrize(
    ("problem", "script"),
    [
        ("[ctrl;](p(x) & q(x)) -> [ctrl;]q(x)", "implyR(1); monb; prop"),
        ("[ctrl;]x>1 -> [ctrl; x:=x-1;]x>0", 'unfold; MR("x>1", 1); <(id, unfold; QE)'),
        ("c>0 -> [ctrl;]c+x^2>0", "implyR(1); GV(1); QE"),
        (MONITORED, 'unfold; loop("x>=0", 1); <(QE, QE, unfold; GV(1); unfold; solve(1); QE)'),
        ("c>0 & x>0 -> [{ctrl; ?x>c;}*]x>0", 'implyR(1); loop("x>0", 1); doall(auto)'),
        ("c>0 & x>0 -> [ctrl;]c>=0", 'implyR(1); MR("true", 1); <(boxTrue(1), QE)'),
        ("[x:=1;]x>1 -> [x:=1;]x>1", 'US("ctrl;~>x:=1;", "==> [ctrl;]x>1 -> [ctrl;]x>1"); prop'),
    ],
)
def test_a_script_runs_as_written(problem, script):
    result = attempt(problem, script)
    assert result.script == "as-written", result.message


LEMMA = text_of("[ctrl;](p(x) & q(x)) -> [ctrl;]q(x)", name="drop")


@pytest.mark.parametrize("program", ["{x'=x^2+v} v:=*;", "other;", "{ctrl; x:=1;}*"])
@pytest.mark.parametrize(
    ("problem", "script"),
    [
        ("[{a}](x>1 & x<9) -> [{a}]x<9", 'useLemma("drop")'),
        ("[{a}](x>1 & x<9) -> [{a}]x<9 | v>0", 'implyR(1); useLemmaAt("drop", -1); prop'),
    ],
)
def test_a_lemma_is_instantiated_with_a_program(program, problem, script):
    result = prove(loads(LEMMA + text_of(problem.replace("{a}", program), script)).entries[1])
    assert result.script == "as-written", result.message


def test_a_lemma_about_a_program_is_not_one_about_a_game():
    lemma = text_of("[ctrl;]true", name="total")
    user = text_of("[{?x>0;}^@]true", 'useLemma("total")')
    assert_not_proved(prove(loads(lemma + user).entries[1]))


def result_of(problem, job=uapc.analyze):
    result = job(loads(text_of(problem)).entries[0])
    assert result.status == "proved", result.message
    return result


def changes(result):
    texts = {atom.label: atom.text for atom in result.atoms}
    return [{texts[m.label]: m.level for m in found.mutations} for found in result.sets]


@pytest.mark.parametrize(
    ("problem", "sets"),
    [
        ("[ctrl;](p(x) & q(x)) -> [ctrl;]q(x)", [{"p(x)": "R"}]),
        # The program forgets v>0 but not c>0, so only the test speaks for v.
        ("v>0 & c>0 -> [ctrl; ?v>=0;]v+c>0", [{"v>0": "R"}]),
        # It may read v, so neither assignment can go alone, and the two differ in their polarity.
        ("[v:=1; ctrl;]x>0 -> [v:=1; ctrl;]x>=0", None),
    ],
)
def test_what_can_go(problem, sets):
    result = result_of(problem)
    assert result.complete and all(found.certified for found in result.sets)
    for found in result.sets:
        gone = {m.label for m in found.mutations if m.level == "R"}
        assert sets or ("a1" in gone) == ("a3" in gone)
    assert sets is None or changes(result) == sets


@pytest.mark.parametrize(
    ("problem", "kinds"),
    [
        ("x>0 -> [ctrl; {?x<0; x:=-x; ++ ?x>0;}]x>0", []),
        ("c>0 -> [ctrl; {?c<0; x:=-x; ++ ?x>0;}]x>0", ["dead-branch"]),
        ("v>0 -> [ctrl; t:=1/v; x:=1;]x>0", []),
        ("[ctrl; ?v>0; t:=1/v; x:=1;]x>0", ["unguarded-divisor"]),
    ],
)
def test_findings_know_that_the_program_may_write_anything(problem, kinds):
    assert [finding.kind for finding in result_of(problem).findings] == kinds
