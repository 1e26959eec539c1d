"""Archives split into entries, however they were saved, and a broken entry spoils no other."""

import codecs
import io
import pickle

import pytest

from uapc.errors import InputError
from uapc.syntax.archive import load, loads
from uapc.syntax.printer import show

MODEL = """/* Bremsweg für Züge – End. */
Theorem stop: "Arrêt \\"sûr\\""
Description "two
lines".
ProgramVariables Real x; End.
Problem
  x>0 -> [x:=x+1;]x>0
End.
Tactic "first" print("End."); // End.
  auto End.
Link "https://example.org".
End stop.
"""


def good(name):
    return (
        f'ArchiveEntry "{name}"\nProgramVariables Real x; End.\nProblem x>0 /* c */ End.\n'
        'Tactic "t" QE End.\nEnd.\n'
    )


def test_the_parts_of_an_entry():
    (entry,) = loads(MODEL).entries
    assert (entry.name, entry.description) == ('Arrêt "sûr"', "two\nlines")
    assert MODEL[entry.origin.start : entry.origin.end] == MODEL[MODEL.index("Theorem") : -1]
    (script,) = entry.tactics
    assert (script.name, script.text) == ("first", ' print("End."); // End.\n  auto ')
    assert MODEL[script.offset :].startswith(script.text)
    assert pickle.loads(pickle.dumps(entry)).problem == entry.problem


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("bom", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_encodings(tmp_path, bom, encoding, newline):
    data = bom + MODEL.replace("\n", newline).replace("  x", "\t\u00a0x").encode(encoding)
    path = tmp_path / "my model.kyx"
    path.write_bytes(data)
    archive = load(path)
    (entry,) = archive.entries
    assert (entry.name, entry.description) == ('Arrêt "sûr"', "two\nlines")
    assert show(entry.problem) == "x>0 -> [x:=x+1;]x>0"
    assert (entry.problem.origin.line, entry.problem.origin.column) == (7, 3)
    assert (archive.source.encode(), archive.source.newline) == (data, newline)


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(MODEL.encode("utf-16"))))
    assert load("-").entries[0].name == 'Arrêt "sûr"'


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (None, "No such file"),
        (b" /* nothing */ ", "holds no model"),
        (b"PK\x03\x04\x00 and more of a zip file", "not a text file"),
        ("x≥0 & ".encode() + b"\xe9>0", "0xE9 is not valid utf-8"),
        (codecs.BOM_UTF16_LE + b"x\0>", "not valid utf-16"),
    ],
)
def test_files_that_cannot_be_read(tmp_path, data, words):
    path = tmp_path / "model.kyx"
    if data is not None:
        path.write_bytes(data)
    with pytest.raises(InputError, match=words) as caught:
        load(path)
    assert caught.value.path == str(path)


@pytest.mark.parametrize(
    "text",
    [
        "c>0 -> [x:=c();]x>0",
        "Problem c>0 -> [x:=c();]x>0 End.",
        "Definitions Real c; End. Problem c>0 -> [x:=c;]x>0 End. End.",
        "Functions. R c(). End. ProgramVariables. R x. End. Problem. c>0 -> [x:=c;]x>0 End.",
        'ArchiveEntry "n". Functions. End. Problem. c()>0 -> [x:=c;]x>0 End. End.',
        'SharedDefinitions. R c(). End. Lemma "n". Problem. c>0 -> [x:=c;]x>0 End. End.',
    ],
)
def test_bare_and_old_files(text):
    (entry,) = loads(text).entries
    assert show(entry.problem, bare_constants=False) == "c()>0 -> [x:=c();]x>0"
    assert (entry.scope.constants, entry.scope.variables) == (("c",), ("x",))


def test_a_shared_definition_needs_its_variables_only_where_it_is_used():
    shared = "Definitions Bool p <-> y>0; End.\n"
    declares = 'Lemma "b" ProgramVariables Real y; End. Problem p End. End.\n'
    lacks = 'Lemma "c" ProgramVariables Real x; End. Problem p End. End.\n'
    unused, used, broken = loads(shared + good("a") + declares + lacks).entries
    assert (show(unused.problem), show(used.problem)) == ("x>0", "y>0")
    assert broken.error.line == 1
    assert "'y' is not declared" in broken.error.message
    assert "line 8" in broken.error.message


@pytest.mark.parametrize(
    ("broken", "words"),
    [
        ('ArchiveEntry "b" Problem x> End. End.', "expected a term"),
        ('ArchiveEntry "b" Problem x>0', "not closed"),
        ('ArchiveEntry "b" ProgramVariables Real x; Problem x>0 End. End.', "not closed"),
        ('ArchiveEntry "b" Problem x>0 /* End. End.', "comment is never closed"),
        ('ArchiveEntry "b" Problem x>0 End. Tactic "t" cut("x) End. End.', "never closed"),
        ('ArchiveEntry "b Problem x>0 End. End.', "never closed"),
        ("ArchiveEntry “b” Problem x>0 End. End.", "double quotes"),
        ('ArchiveEntry "b" End.', "no Problem"),
        ('ArchiveEntry "b" Problem x>0 End. Problem x>1 End. End.', "only one Problem"),
        ('ArchivEntry "b" Problem x>0 End. End.', "expected ArchiveEntry"),
        ('Exercise "b" Problem __________ End. End.', "not been filled in"),
    ],
)
def test_one_broken_entry_among_good_ones(broken, words):
    first, second, third = loads(good("a") + broken + "\n" + good("c")).entries
    assert (show(first.problem), third.name, show(third.problem)) == ("x>0", "c", "x>0")
    assert (second.problem, second.error.line, second.error.source_line) == (None, 6, broken)
    assert words in second.error.message


def test_a_file_cut_short_inside_its_problem_is_refused():
    assert "not closed" in loads(MODEL[: MODEL.index(" -> ")]).entries[0].error.message


def test_select():
    archive = loads(good("brake") + good("tank") + good("brake") + good("e\u0301te\u0301"))
    assert archive.select("brake") == (archive.entries[0], archive.entries[2])
    assert archive.select("été") == (archive.entries[3],)
    with pytest.raises(InputError, match='nearest are "tank"'):
        archive.select("tnak")


def test_control_characters_do_not_reach_the_terminal():
    error = loads("/*\x1b[2J\u202e*/\tx>\x07", "a\x1b.kyx").entries[0].error
    assert all(line.isprintable() for line in str(error).split("\n"))
    assert error.source_line[error.column - 3 :] == "x>\ufffd"


def test_a_long_line_is_quoted_around_the_error():
    error = loads("x>0 & " * 500 + "$" + " & x>0" * 500).entries[0].error
    _, line, caret = str(error).split("\n")
    assert (error.column, line[caret.index("^")]) == (3001, "$")
    assert len(line) < 300
