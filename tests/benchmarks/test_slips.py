import json

from benchmarks.slips.__main__ import main
from benchmarks.slips.oracle import has_flaw
from benchmarks.slips.seeding import BRANCH, DOMAIN, PLANT, RESET, design_of, mutants
from uapc.syntax.parser import parse_formula

TANK = "l=0 -> [{{?l<=2; f:=1; ++ f:=0;} t:=0; {l'=f, t'=1 & t<=1}}*@invariant(l<=3)]l<=3"


def test_the_oracle_tells_harmless_mutants_from_flawed_ones():
    design = design_of(parse_formula(TANK))
    verdicts = [(slip, has_flaw(slip, design, mutant, 0)) for slip, mutant in mutants(design)]
    assert verdicts == [
        (BRANCH, False),
        (BRANCH, True),
        (RESET, True),
        (DOMAIN, True),
        (PLANT, True),
    ]


def test_results_are_saved_and_not_made_again(tmp_path, capsys):
    (tmp_path / "tank.kyx").write_text(f'ArchiveEntry "tank" Problem {TANK} End. End.')
    saved = tmp_path / "saved.jsonl"
    for more in (["--sample", "2"], []):
        assert (
            main([str(tmp_path), "--jobs", "1", "--timeout", "60", "--save", str(saved), *more])
            == 0
        )
    assert sorted(json.loads(line)["number"] for line in saved.read_text().splitlines()) == [
        *range(5)
    ]
    assert "met, with 4 of 4" in capsys.readouterr().out
