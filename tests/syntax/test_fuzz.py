"""Mutated input gives a tree that prints and parses back, or an InputError, and nothing else."""

import os
import random
import re
from collections import Counter

from uapc.errors import InputError
from uapc.syntax import parser
from uapc.syntax.archive import load
from uapc.syntax.printer import show

ROUNDS = int(os.environ.get("UAPC_FUZZ_ROUNDS", "1200"))
ARCHIVE = r"""Definitions import kyx.math.{abs,min}; Real g; R h(R,R) = (._0*-._1/2). End.
Lemma one: "é" Description "d".
Definitions
  Real k = 0.5^(-2); Bool ok(Real u) <-> \exists y (y>=u & abs(u)<k); Real f<<._0>0>>(Real u);
  HP go ::= { if (x>g) {x:=h(x,y);} else {y:=*;} ++ ?ok(y); };
End.
ProgramVariables Real x, y; End.
Problem ok(x) -> [{go; {x'=-y, y'=x & x!=0}@invariant(x>=old(x))}*]<x':=1;>(x*y)'=1 End.
Tactic "t" cut("x>0"); /* c */ auto End.
End one.
Theorem "two" Problem !p(x) <-> ([a; -- b;]true <- c()<1) End. End.
"""
STRINGS = {
    parser.parse_formula: r"\forall x [x:=a/-b*c;{x'=1 & x<2}*](x>0 | (x^2>=f(y))')",
    parser.parse_term: "-a*(b+1.5)^-2/min(x',(y)')",
    parser.parse_program: "if (x>0) {a;} {x:=*;}^@ ++ ?true;",
    parser.parse_equations: "y'=a*y+b, t'=1",
    parser.parse_marked: "A -> [x:=1;]#x>0 & B#",
}
TOKEN = re.compile(r"\w+|[-<>:=+]+|\s+|.")
PIECES = [
    *TOKEN.findall(ARCHIVE),
    *"#•×∩←∀≤−\0\x1b\ufeff\r\\",
    *["/*", "*/", "//", "*", "0", "9999", "HP", "implicit", "@variant", "{|^@|}"],
]


def mutate(text, rng):
    pieces = TOKEN.findall(text)
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(pieces) + 1)
        copied = rng.randrange(len(pieces) + 1)
        new = rng.choice([[], [rng.choice(PIECES)], pieces[copied : copied + rng.randint(1, 6)]])
        pieces[start : start + rng.choice([0, 1, 1, 3])] = new
    return "".join(pieces)


def check_message(error):
    assert error.line >= 1
    assert error.column >= 1
    assert all(line.isprintable() for line in str(error).split("\n"))


def test_mutated_archives(tmp_path):
    rng, outcomes, path = random.Random(1), Counter(), tmp_path / "model.kyx"
    for _ in range(ROUNDS):
        data = bytearray(mutate(ARCHIVE, rng), rng.choice(["utf-8", "utf-16"]))
        if rng.random() < 0.1:
            data[rng.randrange(len(data))] = rng.randrange(256)
        path.write_bytes(data)
        try:
            archive = load(path)
        except InputError as error:
            check_message(error)
            continue
        assert archive.source.encode() == data
        for entry in archive.entries:
            outcomes[entry.error is None] += 1
            if entry.error:
                check_message(entry.error)
            else:
                text = show(entry.problem, annotations=True)
                assert parser.parse_formula(text, entry.scope) == entry.problem
    assert min(outcomes[True], outcomes[False]) > ROUNDS // 10


def test_mutated_strings():
    rng, accepted = random.Random(2), 0
    for _ in range(ROUNDS):
        for parse, text in STRINGS.items():
            try:
                parse(mutate(text, rng))
                accepted += 1
            except InputError as error:
                check_message(error)
    assert accepted > ROUNDS // 10
