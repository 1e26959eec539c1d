"""Habits from other languages: those that are read with a warning, and those that are named."""

from fractions import Fraction

import pytest

from uapc.errors import InputError
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_term

MODEL = """ArchiveEntry "a"
Definitions Real c = 1; Real f(Real u) = u; End.
ProgramVariables Real x; End.
Problem x>1 -> [{x'=1}]x>0 End.
Tactic "t" auto End.
End.
"""


def error_of(text):
    try:
        return next(entry.error for entry in loads(text).entries if entry.error)
    except InputError as error:
        return error


@pytest.mark.parametrize(
    ("right", "wrong", "line", "advice"),
    [
        ("x>1", "x>1,5", 4, "takes a point"),
        ("x>1", "x>(1,5)", 4, "takes a point"),
        ("x>1", "x>f(1,5)", 4, "takes a point"),
        ("x'=1", "x'=1,5", 4, "takes a point"),
        ("c = 1", "c = 1,5", 2, "takes a point"),
        ("x>1", "x==1", 4, "equality is written '='"),
        ("x'=1", "x'==1", 4, "equality is written '='"),
        ("x>1", "x>1 && x>2", 4, "written '&'"),
        ("x>1 ->", "x>1 =>", 4, "'->' for an implication"),
        ("x>1", "x**2>1", 4, "'^'"),
        ("ArchiveEntry", "archiveEntry", 1, "write 'ArchiveEntry'"),
        ("Definitions", "definitions", 2, "write 'Definitions'"),
        ("ProgramVariables", "programvariables", 3, "write 'ProgramVariables'"),
        ("Problem", "problem", 4, "write 'Problem'"),
        ("Tactic", "tactic", 5, "write 'Tactic'"),
        ("Real x", "real x", 3, "write 'Real'"),
        ("Real u", "real u", 2, "write 'Real'"),
        ("x; End.", "x; end.", 3, "write 'End'"),
        ("auto End.\nEnd.", "auto End.\nend.", 6, "write 'End'"),
        ("x>1", "True", 4, "write 'true'"),
        (MODEL, MODEL.lower(), 1, "write 'ArchiveEntry'"),
    ],
)
def test_the_message_names_the_cause(right, wrong, line, advice):
    error = error_of(MODEL.replace(right, wrong))
    assert advice in error.message and error.line == line


def test_a_comma_between_arguments_is_no_slip():
    assert len(parse_term("max(1,5)").args) == 2
    assert "point" not in error_of(MODEL.replace("x>1", "x>1, 5")).message


@pytest.mark.parametrize(
    ("numeral", "value", "usual"),
    [(".5", "1/2", "0.5"), ("1e-3", "1/1000", "1*10^(-3)"), (".25E+2", "25", "0.25*10^(2)")],
)
def test_a_typed_numeral_is_exact_and_gets_a_warning(numeral, value, usual):
    (entry,) = loads(MODEL.replace("x>1", f"x>{numeral}")).entries
    assert entry.problem.left.right.value == Fraction(value)
    (warning,) = entry.warnings
    assert (warning.line, warning.column) == (4, 11) and warning.message.endswith(usual)


def test_an_exponent_counts_toward_the_length_of_a_number():
    assert "too long" in error_of(MODEL.replace("x>1", "x>1e999999999")).message


@pytest.mark.parametrize("closing", ["", "End."])
def test_tactics_after_the_end_belong_to_the_entry_before_them(closing):
    late = f'Tactic "u" auto End.\nTactic "v" auto End.\n{closing}\n'
    first, second = loads(MODEL + late + MODEL).entries
    assert [script.name for script in first.tactics] == ["t", "u", "v"]
    assert [warning.line for warning in first.warnings] == [7]
    assert (len(second.tactics), second.warnings) == (1, ())
