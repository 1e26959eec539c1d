"""Generated models that grow in one direction each."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from benchmarks.models import Model
from uapc.syntax.archive import loads

ATOMS, STEPS, SETS = "atoms", "proof steps", "optimal sets"


@dataclass(frozen=True)
class Family:
    name: str
    scales: str
    description: str
    generate: Callable[[int], str]
    sizes: tuple[int, ...]
    set_limit: int | None = None

    def model(self, size: int) -> Model:
        (entry,) = loads(self.generate(size)).entries
        return Model(self.name, f"{self.name}: {size}", entry, size, self.set_limit)


def _archive(variables: Iterable[str], problem: str, script: str = "auto") -> str:
    return (
        f'ArchiveEntry "Generated"\nProgramVariables Real {", ".join(variables)}; End.\n'
        f'Problem {problem} End.\nTactic "generated" {script} End.\nEnd.\n'
    )


def _numbered(letter: str, count: int) -> list[str]:
    return [f"{letter}{index}" for index in range(count)]


def idle_atoms(count: int) -> str:
    guards = _numbered("g", (count - 4) // 3)
    counters = _numbered("n", (count - 4) // 3)
    constants = _numbered("c", count - 4 - len(guards) - len(counters))
    assumed = " & ".join(["x>=0", "v>=0", *(f"{name}>0" for name in constants)])
    test = " & ".join(f"{name}<x" for name in guards)
    counting = " ".join(f"{name}:={name}+1;" for name in counters)
    problem = f"{assumed} -> [{{?{test}; {counting} {{x'=v}}}}*@invariant(x>=0)]x>=0"
    return _archive(["x", "v", *guards, *counters, *constants], problem)


def needed_assumptions(count: int) -> str:
    names = _numbered("x", count - 1)
    chain = (f"{high}>{low}" for low, high in zip(["0", *names], names, strict=False))
    return _archive(names, f"{' & '.join(chain)} -> {names[-1]}>=0")


def needed_statements(count: int) -> str:
    return _archive(["x"], f"x>0 -> [{'x:=x+1; ' * (count - 2)}]x>={count - 2}")


def long_invariant(count: int) -> str:
    """Its atoms are a third each assumptions, assignments and claims."""
    names = _numbered("x", count // 3)
    invariant = " & ".join(f"{name}>=0" for name in names)
    body = " ".join(f"{name}:={name}+1;" for name in names)
    return _archive(names, f"{invariant} -> [{{{body}}}*@invariant({invariant})]({invariant})")


def wide_proof(paths: int) -> str:
    """`paths` has no prime factors but 2 and 5. No two paths end in the same leaf."""
    choices, stride = [], 1
    while stride < paths:
        ways = 5 if paths // stride % 5 == 0 else 2
        choices.append(" ++ ".join(f"x:=x+{way * stride}*d;" for way in range(ways)))
        stride *= ways
    program = " ".join(f"{{{choice}}}" for choice in choices)
    return _archive(["x", "d", "y"], f"x>0 & d>0 & y>0 -> [{program}]x>=0", "unfold; doall(QE)")


def deep_proof(steps: int) -> str:
    script = f"implyR(1); (commuteEquivR(1))*{steps - 2}; QE"
    return _archive(["x", "d", "y"], "d>0 & y>0 -> (x*d>0 <-> x>0)", script)


def alternative_reasons(sets: int) -> str:
    """`sets` is a power of two. Its first atom can always go, and its second never."""
    names = _numbered("x", sets.bit_length() - 1)
    reasons = " & ".join(f"{name}>=1 & {name}>=2" for name in names)
    problem = f"idle>=0 & base>=0 & {reasons} -> base+{'+'.join(names)}>=0"
    return _archive(["idle", "base", *names], problem)


def expected_verdicts(sets: int) -> str:
    """The summary of `alternative_reasons`, in the form of `Measurement.verdicts`."""
    return "AN" + "SS" * (sets.bit_length() - 1) + "N"


_ATOM_COUNTS = (10, 100, 1000)
FIRST_TEN = Family(
    "first ten sets",
    SETS,
    "One claim with two reasons for each of its summands; ten sets and the summary.",
    alternative_reasons,
    (2**5, 2**10, 2**20),
    set_limit=10,
)
FAMILIES = (
    Family(
        "idle atoms",
        ATOMS,
        "A loop with an ODE, amid assumptions, tests and assignments that it does not need.",
        idle_atoms,
        _ATOM_COUNTS,
    ),
    Family(
        "needed assumptions",
        ATOMS,
        "A chain of strict inequalities, each of which can be weakened but not removed.",
        needed_assumptions,
        _ATOM_COUNTS,
    ),
    Family(
        "needed statements",
        ATOMS,
        "A sequence of increments, all of which the claim counts on.",
        needed_statements,
        _ATOM_COUNTS,
    ),
    Family(
        "long invariant",
        ATOMS,
        "A loop with as many conjuncts in its invariant as assignments in its body.",
        long_invariant,
        (30, 300, 3000),
    ),
    Family(
        "wide proof",
        STEPS,
        "A sequence of choices, with a different arithmetic leaf for each path.",
        wide_proof,
        (32, 320, 3200),
    ),
    Family(
        "deep proof",
        STEPS,
        "One branch that turns an equivalence round again and again, and one leaf.",
        deep_proof,
        (200, 2000, 20_000),
    ),
    Family(
        "all sets",
        SETS,
        "One claim with two reasons for each of its summands; every set is listed.",
        alternative_reasons,
        (2**2, 2**5, 2**8),
    ),
    FIRST_TEN,
)
