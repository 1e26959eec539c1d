import json

from benchmarks.margins import main

PROBLEMS = {"roomy": "[x:=1;]x<=2", "tight": "[x:=1;]x=1", "plain": "1>0", "false": "[x:=1;]x>1"}


def test_only_a_limit_other_than_zero_counts(tmp_path, capsys):
    entries = (f'ArchiveEntry "{name}" Problem {text} End. End.' for name, text in PROBLEMS.items())
    (tmp_path / "models.kyx").write_text("\n".join(entries))
    assert main([str(tmp_path), "--json", str(tmp_path / "saved.json")]) == 0
    lines = capsys.readouterr().out.splitlines()
    header, row = ([cell.strip() for cell in lines[i].strip("|").split("|")] for i in (0, 2))
    counts = dict(zip(header, map(int, row), strict=True))
    assert [counts[name] for name in ("entries", "proved", "can err", "any limit")] == [4, 3, 2, 1]
    assert len(json.loads((tmp_path / "saved.json").read_text())["entries"]) == 4
