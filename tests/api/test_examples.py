import re
import runpy

import pytest

from tests.support import ROOT

PRINTED = {
    "list_sets.py": ["Parachute: proved", "x>100 can go", "g>0 can be g>=0"],
    "draw_instances.py": ["16 instances", "true & x>=2 & y>=x -> y>0"],
    "simplify_model.py": ["v<=10 & b>=0 -> [{x'=v, v'=-b}]v<=10", "\nproved\n", "is needed"],
}


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_an_example_runs(path, capsys):
    runpy.run_path(str(path))
    out = capsys.readouterr().out
    assert [part for part in PRINTED[path.name] if part not in out] == []


def test_the_code_in_the_manual_prints_what_it_shows(capsys):
    page = (ROOT / "docs/api.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", page, re.DOTALL)
    assert blocks
    names = {}
    for code, shown in blocks:
        exec(code, names)
        assert capsys.readouterr().out == shown
