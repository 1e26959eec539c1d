"""What real archives hold beyond the plain language, and the warnings that come with it."""

import pytest

from uapc.errors import InputError
from uapc.syntax.archive import load, loads
from uapc.syntax.parser import parse_formula, parse_program, parse_term
from uapc.syntax.printer import show


def entry(problem, definitions="", variables="Real x, y;"):
    """Definitions stand on line 1, variables on line 2, and the problem on line 3."""
    blocks = f"Definitions {definitions} End.\nProgramVariables {variables} End.\n"
    return loads(f"{blocks}Problem {problem} End.").entries[0]


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("x:=1;;y:=2;;", "x:=1;y:=2;"),
        ("x:=1;^@ y:=2;", "{x:=1;}^@ y:=2;"),
        ("?x>0;^@; x:=*;;^@", "{?x>0;}^@{x:=*;}^@"),
        ("a^@ b;^@ {a;};^@", "{a;}^@{b;}^@{a;}^@"),
        ("a; -- b; ∩ a;", "{{a;}^@ ++ {{{b;}^@ ++ {a;}^@}^@}^@}^@"),
        ("{a;}×", "{{{a;}^@}*}^@"),
        ("if (x>0) {a;}* else {b;}* a;", "{?x>0;{a;}* ++ ?!x>0;{b;}*} a;"),
        ("if (x>0) {a;}^@", "{?x>0;a; ++ ?!x>0;}^@"),
        ("x:=f(x,(y,z))+min((x,y))+f(((x,(y,z))));", "x:=f(x,y,z)+min(x,y)+f(x,y,z);"),
        ("x:=a/-b/c*d;", "x:=a/(-((b/c)*d));"),
    ],
)
def test_other_spellings_of_programs(text, plain):
    program = parse_program(text)
    assert program == parse_program(plain) == parse_program(show(program))


@pytest.mark.parametrize(
    ("text", "words"),
    [("f((x,y),z)>0", "last argument"), ("x//2\n>0", "starts no comment"), ("[a;;;]true", "';'")],
)
def test_what_stays_an_error(text, words):
    with pytest.raises(InputError, match=words):
        parse_formula(text)


def test_line_comments_a_package_and_a_tactic_without_a_name():
    (found,) = loads(
        """package a.b
        // ArchiveEntry "gone" /*
        ArchiveEntry "t" // End.
        Link "https://example.org".
        Definitions // Problem
          Real c; // "
          HP a ::= {x:=c;} // End.
          Bool p <-> x=c;
        End.
        ProgramVariables Real x; End.
        Problem // the claim
          [a;]p
        End.
        Tactic auto End.
        End. // the end"""
    ).entries
    assert (show(found.problem), found.warnings) == ("[x:=c;]x=c", ())
    assert [(script.name, script.text) for script in found.tactics] == [("Tactic", " auto ")]


@pytest.mark.parametrize(
    ("own", "agrees"),
    [
        ("Real c; Real f(Real u) = (u+c); import kyx.math.abs;", True),
        ("Real f(Real u) = u-c;", False),
        ("Real f(Real c) = u+c;", False),
        ("Real c = 1;", False),
        ("Real c; Real c;", False),
    ],
)
def test_an_entry_may_repeat_a_shared_declaration(own, agrees):
    shared = "Definitions import kyx.math.abs; Real c; Real f(Real u) = u + c; End."
    (found,) = loads(f'{shared} Lemma "l" Definitions {own} End. Problem f(1)>0 End. End.').entries
    assert show(found.problem) == "1+c>0" if agrees else "declared twice" in found.error.message


@pytest.mark.parametrize(
    ("problem", "definitions"),
    [
        ("(\\forall z z>0) & z>0", ""),
        ("\\exists z p", "Bool p <-> z>0;"),
        ("abs(x)>=0", "import kyx.math.*; Real abs(Real u);"),
        ("abs(x)>=0", "Real abs(Real u); import kyx.math.abs;"),
        ("sin(x)>=0", "Real sin(Real u);"),
        ("x>0", "Bool p <-> __________; HP a ::= {{x'=1, __________} {__________}};"),
        ("f(x,y,1)>0", "Real f(Real a, (Real b, Real c)) = a+b+c;"),
    ],
)
def test_no_warning(problem, definitions):
    found = entry(problem, definitions)
    assert (found.error, found.warnings) == (None, ())


@pytest.mark.parametrize(
    ("problem", "definitions", "place", "words"),
    [
        ("z>0 -> [{z'=1}]z>0", "", (3, 9), "'z' is not declared"),
        ("[a;]z>0", "HP a ::= {z:=1;};", (1, 23), "'z' is not declared"),
        ("min(x,y)<=min(y,x)", "", (3, 9), "import kyx.math.min;"),
        ("x>0 -> sqrt(x)>0", "Real sqrt(Real);", (3, 16), "import kyx.math.sqrt;"),
        ("sin(x)<=1", "", (3, 9), "import kyx.math.sin;"),
        ("x/-y/2*x>0", "", (3, 11), "add parentheses"),
        ("[{x'=1}*]true", "", (3, 10), "KeYmaera X refuses"),
        ("[if (x>0) {x:=1;} else if (y>0) {x:=2;}]true", "", (3, 32), "'else if'"),
        ("[{x:=1;}*@invariant(__________)]true", "", (3, 29), "annotation is ignored"),
    ],
)
def test_one_warning(problem, definitions, place, words):
    found = entry(problem, definitions)
    (warning,) = found.warnings
    assert (found.error, (warning.line, warning.column)) == (None, place)
    assert words in warning.message


def test_without_any_variable_declared_names_declare_themselves():
    assert entry("u>c", "Real c;", variables="").scope.variables == ("u",)


def test_a_script_may_write_a_variable_as_a_constant():
    scope = entry("x>c", "Real c;").scope
    term = parse_term("x()+x_1()+c()+d()", scope)
    assert show(term, bare_constants=False) == "x+x_1+c()+d()"


COMMENTS = [
    ("制动距离", "gbk"),
    ("表示する距離ソ", "shift_jis"),
    ("제동 거리", "euc_kr"),
    ("許功蓋", "big5"),
    ("Тормозной путь Ѓ", "cp1251"),
]


@pytest.mark.parametrize(("comment", "code_page"), COMMENTS)
@pytest.mark.parametrize(("mark", "relation"), [(b"", ">="), (b"", "≥"), (b"\xef\xbb\xbf", "≥")])
def test_comments_in_any_code_page(tmp_path, comment, code_page, mark, relation):
    data = mark + b'/*#*/ Lemma "l" // #\nProblem x@0 /* # */ End. End.'
    data = data.replace(b"@", relation.encode()).replace(b"#", comment.encode(code_page))
    (tmp_path / "m.kyx").write_bytes(data)
    archive = load(tmp_path / "m.kyx")
    assert (show(archive.entries[0].problem), archive.entries[0].warnings) == ("x>=0", ())
    assert archive.source.encode() == data


@pytest.mark.parametrize(
    ("text", "code_page", "read"),
    [
        ('Lemma "制动" Problem x>0 End. End.', "gbk", "ÖÆ¶¯"),
        ('Lemma "l" Problem höhe>0 End. End.', "cp1252", "höhe"),
        ('Lemma "l" Problem \\forall ö ö=ö End. End.', "cp1252", "ö"),
        ('Lemma "l" Problem x>0 End. Tactic "sûr" auto End. End.', "cp1252", "sûr"),
    ],
)
def test_a_guessed_code_page_that_affects_a_name(tmp_path, text, code_page, read):
    (tmp_path / "m.kyx").write_bytes(text.encode(code_page))
    (warning,) = load(tmp_path / "m.kyx").entries[0].warnings
    assert "Windows-1252 was guessed" in warning.message
    assert f"'{read}'" in warning.message
    assert loads(text).entries[0].warnings == ()
