import re
from itertools import pairwise

import pytest

import uapc as api
from uapc.analysis.labels.labelling import label_problem
from uapc.report.text import entries as text
from uapc.report.text.source import MarkedSource
from uapc.report.text.style import Style

DEFINITIONS = """\
ArchiveEntry "twice"
Definitions
  Bool unused <-> (1>0);
  Bool above(Real z) <-> (
    z>=0
  );
End.
ProgramVariables Real x, y; End.
Problem
  above(x) & above(y) -> x>=-1
End.
End.
"""


def report(source, style=None, **options):
    result = api.analyze(api.loads(source).entries[0], api.Options(**options))
    return text.render([result], style)


def marked(out):
    """The text above each run of marks, with the mark."""
    rows = [line.partition("| ")[2] for line in out.splitlines() if re.match(r" +\d* \|", line)]
    return [
        (above[run.start() : run.end()], run[0][0])
        for above, below in pairwise(rows)
        if re.fullmatch(r"[ ^~?.]+", below)
        for run in re.finditer(r"([\^~?.])\1*", below)
    ]


def test_the_whole_report():
    assert report("x>0 & y>0 -> [z:=1;x:=x+1;]x>0") == (
        """\
Problem: proved by auto  (<text>:1)

Set 1: of 5 atoms, 2 can go and 1 can be weaker, all at once.

  1 | x>0 & y>0 -> [z:=1;x:=x+1;]x>0
    | ~~~   ^^^     ^^^^^
    | a1    a2      a3

  ^^^ can go   ~~~ can be weaker

  With the program left alone:
    a2  assumption  y>0   can go       line 1
    a1  assumption  x>0   can be x>=0  line 1
  Only by changing the program:
    a3  assignment  z:=1  can go       line 1

Note: Removing or changing a statement (a3) makes a different model, not a more general one: it says
      only that the proof never used that statement. --keep-program leaves the statements alone.

The proof was checked again with these changes; any part of them works too. This proof allows no
other set.

Can go in every set: a2 y>0, a3 z:=1
Can go in some sets: nothing
Can go in no set:    a1 x>0, a4 x:=x+1
Stays as the claim:  a5 x>0
"""
    )


def test_a_model_that_is_needed_as_it_is_gets_a_short_report():
    assert report("x>=0 -> x>=0").splitlines()[1:] == [
        "",
        "Set 1: of 2 atoms, none can go or be weaker with this proof.",
    ]


def test_later_sets_are_given_by_their_differences():
    later = report("x>=1 & x>=2 & y>=0 -> x>0").partition("Set 2")[2].partition("\n\n")[0]
    assert "stays" in later and "can go  " in later and "y>=0" not in later


def test_uses_of_a_definition_that_fare_differently():
    out = report(DEFINITIONS)
    assert marked(out) == [("z>=0", "?"), ("above(y)", ".")]
    assert "Bool above(Real z)" in out and "unused" not in out
    assert "y>=0  can go  line 5, in above as used on line 10" in out


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_marks_follow_tabs_line_ends_and_atoms_over_two_lines(newline):
    source = "\tx ≥ 1\t∧ y +\n\t\t22 > 0 &\tz>0\n-> x>0".replace("\n", newline)
    assert marked(report(source)) == [("y +", "^"), ("22 > 0", "^"), ("z>0", "^")]


def test_a_long_line_is_broken_between_atoms():
    atoms = [f"x{i} > {i}" for i in range(40)]
    out = report(" & ".join(atoms) + " -> 1>0", Style(width=60))
    assert marked(out) == [(atom, "^") for atom in atoms]
    assert max(len(line) for line in out.splitlines() if "|" in line) <= 60


def test_of_a_long_model_only_the_marked_parts_are_shown():
    needed = "".join(f"x>={i} &\n" for i in range(50))
    out = report(f"{needed}y>0 -> x>=0", keep=tuple(f"a{i}" for i in range(1, 51)))
    assert marked(out) == [("y>0", "^")]
    assert " 25 | " not in out and " 50 | " in out


@pytest.mark.parametrize("archive", ["advanced.kyx", "essential.kyx", "lfcps.kyx"])
def test_every_atom_of_real_models_gets_its_mark(shared, archive):
    for entry in api.load(shared / "corpus" / archive).entries:
        atoms = label_problem(entry.problem).atoms
        source = MarkedSource(entry, atoms, {atom.label: "R" for atom in atoms})
        shown = "".join(t for t, mark in marked("\n".join(source.lines(Style()))) if mark == "^")
        spans = sorted({(atom.origin.start, atom.origin.end) for atom in atoms})
        written = "".join(entry.source.text[start:end] for start, end in spans)
        assert "".join(shown.split()) == "".join(written.split()), entry.name


def test_colour_adds_nothing_to_the_words():
    coloured = report(DEFINITIONS, Style(colour=True))
    assert "\x1b[" in coloured
    assert re.sub(r"\x1b\[\d+m", "", coloured) == report(DEFINITIONS)


def test_diag_reports_every_hint():
    source = "x>=1 & y>=1 -> [{x:=x+1;}*@invariant(x>=0 & y>=0)]x>=0"
    assert re.search(r"h1 +loop +x>=0 +stays", report(source, calculus="diag"))
    assert "line 1: drop y>=0" in report(source)


@pytest.mark.parametrize(
    "command",
    [
        ["analyze"],
        ["analyze", "--format=json"],
        ["analyze", "--format=sarif"],
        ["prove"],
        ["instances"],
        ["why", "a1"],
    ],
)
def test_control_characters_stay_inert(uapc, model, command):
    name = "[bold]\x1b[2J\x9b\u202e"
    path = model(**{name: "x>0 /* \x1b[31m */ -> x>=0", name + "!": "x>0", name + "?": "\x1b"})
    done = uapc(command[0], path, *command[1:])
    assert "[bold]" in done.out
    assert all(c.isprintable() or c == "\n" for c in done.out + done.err)


def test_long_lines_keep_their_arrows_and_drop_the_padding_of_comments():
    head = "Bool start(Real aaaaaaaaaaaaaaaa, Real bbbbbbbbbbbbbbbbbbbbbbbbb) <-> x>1 & y>1;"
    padded = (
        "start(x,y) ->" + " " * 60 + "/* a comment that is too long for a line of the report */"
    )
    source = f"Definitions\n{head}\nEnd.\nProblem\n{padded}\nx>0 End."
    result = api.analyze(api.loads(source).entries[0])
    for width in range(60, 90):
        lines = [line for line in text.render([result], Style(width)).splitlines() if " | " in line]
        assert sum("<->" in line for line in lines) == 1
        assert sum("start(x,y) ->  /* a comment" in x and x.endswith("*/") for x in lines) == 1
        assert max(map(len, lines)) <= width
