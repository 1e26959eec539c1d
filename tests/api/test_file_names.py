import pytest

from uapc import loads
from uapc.api.file_names import entry_file_names


def entries(path, *names):
    text = "".join(f'ArchiveEntry "{name}" Problem 1>0 End. End.\n' for name in names)
    return loads(text, path).entries


@pytest.mark.parametrize(
    ("path", "name", "expected"),
    [
        ("a/My models.kyx", "../Car: one", "my-models/car-one.lp"),
        ("模型.kyx", "Тормоз", "模型/тормоз.lp"),
        ("aux.kyx", "COM¹", "aux_/com1_.lp"),
        ("m.kyx", "車" * 100, f"m/{'車' * 26}.lp"),
    ],
)
def test_a_name_is_safe_and_readable(path, name, expected):
    assert entry_file_names(entries(path, name), ".lp") == [expected]


def test_a_name_does_not_depend_on_which_entries_are_asked_for():
    alike = entries("m.kyx", "x>0", "X<0", "x>0", "é", "e\u0301")
    names = entry_file_names(alike, ".json", "--")
    assert names[:3] == ["m--x-0.json", "m--x-0_2.json", "m--x-0_3.json"]
    assert len(set(names)) == len(alike)
    assert [entry_file_names([entry], ".json", "--")[0] for entry in alike] == names


def test_names_without_a_word_differ_between_exports():
    first, second = (entry_file_names(entries("m.kyx", name), ".lp") for name in "≥≤")
    assert first != second


def test_archives_of_one_name_and_names_that_are_taken():
    both = entries("a/m.kyx", "e") + entries("b/m.kyx", "e")
    assert entry_file_names(both, ".lp", taken=["m/e.lp"]) == ["m/e_2.lp", "m/e_3.lp"]
