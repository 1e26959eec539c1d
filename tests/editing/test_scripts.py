"""How the tactics of an entry follow its model."""

import pytest

from uapc.editing import apply_all, revise
from uapc.editing.draft import NEW_TACTIC, Draft
from uapc.editing.generating import script_from
from uapc.kernel import Goal, Sequent
from uapc.proving.prover import prove, run_script
from uapc.syntax.archive import loads


def archive(problem, *scripts):
    tactics = "".join(f'Tactic "t{n}"\n{script}\nEnd.\n' for n, script in enumerate(scripts))
    return f'ArchiveEntry "e"\nProblem {problem} End.\n{tactics}End.\n'


@pytest.mark.parametrize(
    ("problem", "mutations", "before", "after"),
    [
        (
            "a>0 & b>0 & c>0 -> c>=0",
            "a1=R",
            "implyR(1); andL(-1); /* split */ andL(-2); hideL(-2); QE",
            "implyR(1); /* split */ andL(-1); hideL(-1); QE",
        ),
        (
            "a>0 -> [y:=2; x:=1;]x>0",
            "a1=R a2=R",
            "implyR(1);\ncomposeb(1);\nassignb(1); // first\nassignb(1);\nQE",
            "// first\nassignb(1);\nQE",
        ),
        (
            "a>0 & x>0 -> [x:=x+1;]x>0",
            "a1=R",
            """assignb('R=="a>0&x>0->#[x:=x+1;]x>0#"); implyR('R=="a>0&x>0->x+1>0"); QE""",
            """assignb('R=="x>0->#[x:=x+1;]x>0#"); implyR('R=="x>0->x+1>0"); QE""",
        ),
        ("a>0 -> [x:=1;]x>0", "a1=R", "assignb(1.1); QE", "assignb(1); QE"),
        (
            "a>0 & x>1 -> x>0",
            "a1=R a2=G",
            'unfold; QE using "a>0 :: x>1 :: x>0 :: nil"',
            'unfold; QE using "x>=1 :: x>0 :: nil"',
        ),
        (
            "x>0 & y>0 -> [{x'=1, y'=1}]x>0",
            "a2=R",
            'implyR(1); dC("y>0", 1); <(\n  "Show": dI(1),\n  "Use": dI(1)\n)',
            "implyR(1);\n  dI(1)",
        ),
        (
            "x>0 -> [y:=1; ++ x:=x+1;]x>0",
            "a2=R",
            'implyR(1); choiceb(1); andR(1); <("[y:=1;]x>0": assignb(1); id, "[x:=x+1;]x>0": auto)',
            "implyR(1); choiceb(1); andR(1); "
            """<("[?true;]x>0": testb(1); implyR(1); hideL('Llast); id, "[x:=x+1;]x>0": auto)""",
        ),
        (
            "[{x'=1 & y>0}]y>0",
            "a1=R",
            "dW(1); id",
            "auto",
        ),
        (
            "x>0 & y>0 -> [{x:=x+1;}*]x>0",
            "a2=R",
            'implyR(1); loop("x>0 & y>0", 1); <(andR(1); <(QE, prop), QE, auto)',
            'implyR(1); loop("x>0", 1); <(QE, QE, auto)',
        ),
    ],
)
def test_a_script_is_repaired(applied, problem, mutations, before, after):
    (entry,) = loads(applied(archive(problem, before), mutations)).entries
    assert entry.tactics[0].text.strip() == after
    assert prove(entry).used == "t0"


def test_a_script_that_the_analysis_did_not_use_follows_too(applied):
    problem = "x>0 & y>0 -> [{x:=x+1;}*@invariant(x>0 & y>0)]x>0"
    script = 'implyR(1); loop("x>0 & y>0", 1); doall(auto)'
    text = archive(problem, "auto", script)
    assert applied(text, "a2=R") == text.replace(" & y>0", "")


def test_a_script_beyond_repair_is_kept_as_a_comment(analysed):
    text = archive("a>0 & b>0 & c>0 -> c>0", "implyR(1);\nandL('L)*2; id").replace("\n", "\r\n")
    entry, analysis = analysed(text)
    revision = revise(entry, analysis)
    (new,) = loads(apply_all(entry.source, [revision])).entries
    assert new.tactics[0].text.split("\r\n") == [
        "",
        "  // uapc: this script does not prove the edited model.",
        "  // implyR(1);",
        "  // andL('L)*2; id",
        "  auto",
        "",
    ]
    assert revision.notes == ('the tactic "t0" was replaced',)


def test_the_invariant_of_a_script_that_never_ran_becomes_an_annotation(applied):
    problem = "x=1 & y=1 & z>0 -> [{x:=2*x; y:=2*y;}*]x!=y+1"
    text = applied(archive(problem, 'unknownTactic; loop("x=y", 1)'), "a3=R")
    (entry,) = loads(text).entries
    assert "*@invariant(x=y)]" in text
    assert "was not shown to prove" in entry.tactics[1].text
    assert (prove(entry).used, entry.tactics[0].text.strip()) == (entry.tactics[0].name, "auto")


@pytest.mark.parametrize(
    ("problem", "script", "expected"),
    [
        (
            "x>0 -> [{x'=-x}]x>0",
            """implyR(1); dG("y'=y/2", "x*y^2=1", 1); existsR("1/x^(1/2)", 1); dI(1)""",
            "dG(",
        ),
        (
            "x=1 & y=1 -> [{x:=x+y; {y'=1}}*]x!=0",
            'implyR(1); loop("x>0 & y>0", 1); <(QE, QE, unfold; dC("y>0", 1); doall(auto))',
            'loop("x>0&y>0", 1)',
        ),
    ],
)
def test_a_script_is_generated_from_a_proof(problem, script, expected):
    (entry,) = loads(archive(problem, script)).entries
    attempt = prove(entry)
    assert attempt.used == "t0"
    claim = Sequent((), (entry.problem,))
    generated = script_from(attempt.proof, Goal(claim), entry.scope)
    assert expected in generated
    assert run_script(Goal(claim), generated, entry.scope) == []


def test_a_broken_script_gives_way_to_a_generated_one_where_auto_fails(applied):
    problem = "a>0 & b>0 & x=1 -> \\exists y [{y:=y*x;}*](y>7 & y<8)"
    script = """implyR(1); andL('L)*2; existsR("7.5", 1); loop("y=7.5", 1); doall(auto)"""
    (entry,) = loads(applied(archive(problem, script), "a1=R a2=R")).entries
    live = [line for line in entry.tactics[0].text.splitlines() if "//" not in line]
    assert '  existsR("7.5", 1);' in live
    assert prove(entry).used == "t0"


def test_a_file_that_is_only_a_formula_can_take_a_tactic():
    draft = Draft(loads("/* c */ x>0 -> x>=0 /* d */").entries[0], {})
    draft.added = " QE "
    assert prove(draft.load()).used == NEW_TACTIC
