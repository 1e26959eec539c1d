"""clingo, loaded with the rules, an encoding and the facts of one proof."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import clingo

from uapc.analysis.folders import ENCODINGS, RULES, bundled_includes, rules_folder
from uapc.analysis.labels.facts import Fact, as_text
from uapc.analysis.options import Options
from uapc.errors import InputError
from uapc.syntax.source import printable

__all__ = [
    "ENCODINGS",
    "RULES",
    "LogicProgram",
    "Unsuited",
    "encoding_names",
    "input_error",
    "is_bundled",
    "program_files",
]

Arguments = tuple[str, ...]

# docs/lab.md has the measurements behind these. Stratifying and shrinking cores reach an optimum
# sooner, but not the one that the heuristics put first; optN goes on to that one.
_DEFAULTS = (
    "--heuristic=Domain",
    "--opt-strategy=usc,oll,stratify",
    "--opt-usc-shrink=bin",
    "--opt-mode=optN",
)


class Unsuited(InputError):
    """A way to search is sound in itself, but not made for what is asked of it."""


def encoding_names() -> list[str]:
    return sorted(path.stem for path in ENCODINGS.glob("*.lp"))


def is_bundled(options: Options) -> bool:
    """Whether the options name no program of the user's."""
    preferences = {path.stem for path in ENCODINGS.glob("preferences/*.lp")}
    known = options.encoding in (None, *encoding_names())
    return known and preferences.issuperset(options.preferences) and options.rules is None


def program_files(options: Options) -> list[Path]:
    """The rules and the encoding that the options ask for."""
    folder = rules_folder(options)
    files = sorted(folder.glob("*.lp"))
    if not files:
        raise InputError("this is no folder with .lp files", printable(str(folder)))
    by_node = options.calculus == "plus" or (
        options.engine == "datalog" and options.calculus != "tight"
    )
    name = options.encoding or ("nodes" if by_node else "flat")
    encoding = ENCODINGS / f"{name}.lp" if name in encoding_names() else Path(name)
    if not encoding.is_file():
        listed = ", ".join(encoding_names())
        raise InputError(printable(f'the encoding "{name}" is no file, and not one of {listed}'))
    return [*files, encoding]


def _with_defaults(given: Sequence[str]) -> list[str]:
    """clingo refuses an option that it gets twice, so the user's takes the place of ours."""
    names = [option.split("=")[0] for option in given if len(option) > 4]
    return [*(option for option in _DEFAULTS if not any(map(option.startswith, names))), *given]


def input_error(messages: list[str], fallback: Exception) -> InputError:
    for message in messages:
        placed = re.match(r"(.+?):(\d+):(\d+)[-:\d]*: error: (.*)", message, re.DOTALL)
        if placed and Path(placed[1]).is_file():
            lines = Path(placed[1]).read_text("utf-8", "replace").splitlines()
            line, column = int(placed[2]), int(placed[3])
            quoted = printable(lines[line - 1]) if line <= len(lines) else None
            what = printable(" ".join(placed[4].split()))
            return InputError(what, printable(placed[1]), line, column, quoted)
    return InputError(
        printable("clingo: " + " ".join(" ".join([*messages, str(fallback)]).split()))
    )


class LogicProgram:
    """A ground program that takes further constraints between solves."""

    def __init__(self, facts: Sequence[Fact], options: Options) -> None:
        messages: list[str] = []
        self.options, self._messages = options, messages
        with self.reporting_errors(), bundled_includes():
            self.control = clingo.Control(
                _with_defaults(options.clingo),
                logger=lambda _code, message: messages.append(message),
            )
            self.control.enable_cleanup = False
            for path in program_files(options):
                self.control.load(str(path))
            self.control.add("base", [], as_text(facts))
            self.control.ground([("base", [])])
        supported = [calculus for (calculus,) in self.atoms("supports", 1)]
        if supported and options.calculus not in supported:
            raise Unsuited(
                printable(f"the encoding {options.encoding} is for {', '.join(supported)} only")
            )

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Turn what clingo has against a program into an error with its place."""
        self._messages.clear()
        try:
            yield
        except (RuntimeError, UnicodeError) as error:
            raise input_error(self._messages, error) from None

    def strategy(self) -> str:
        """When the encoding wants to learn DA."""
        named = [name for (name,) in self.atoms("strategy", 1)] or ["lazy"]
        if named[1:] or named[0] not in ("lazy", "propagator", "eager"):
            message = "an encoding has one strategy: lazy, propagator or eager"
            raise InputError(message, self.options.encoding)
        return named[0]

    def threads(self) -> int:
        solving: Any = self.control.configuration.solve
        return int(solving.parallel_mode.split(",")[0])

    def atoms(self, name: str, arity: int) -> dict[Arguments, int]:
        """The atoms of a predicate that can be true, with their literals."""
        found = {}
        for atom in self.control.symbolic_atoms.by_signature(name, arity):
            literal = atom.literal
            if literal:
                inside = str(atom.symbol)[len(name) + 1 : -1]
                # Splitting the text is several times faster than asking for each argument.
                flat = inside.split(",") if inside else []
                found[tuple(flat if len(flat) == arity else map(str, atom.symbol.arguments))] = (
                    literal
                )
        return found

    def solve(self, assumptions: Sequence[int], watched: Iterable[int]) -> frozenset[int] | None:
        """The watched literals that are true in the best answer, if there is one."""
        with self.control.solve(assumptions=list(assumptions), yield_=True) as handle:
            model = handle.model()
            while model is not None and model.cost and not model.optimality_proven:
                handle.resume()
                model = handle.model()
                if model is None:
                    model = handle.last()
                    break
            return None if model is None else frozenset(filter(model.is_true, watched))

    def forbid(self, nogoods: Iterable[Sequence[int]]) -> None:
        with self.control.backend() as backend:
            for literals in nogoods:
                backend.add_rule([], literals)

    def new_switch(self) -> int:
        """A literal that is free, so that constraints with it count only where it is assumed."""
        with self.control.backend() as backend:
            switch: int = backend.add_atom()
            backend.add_rule([switch], choice=True)
        return switch

    def require_one_of(self, demands: Iterable[Iterable[Sequence[int]]]) -> int:
        """A switch under which each demand has one of its lists of literals all true."""
        switch = self.new_switch()
        with self.control.backend() as backend:
            for ways in demands:
                met = backend.add_atom()
                for literals in ways:
                    backend.add_rule([met], literals)
                backend.add_rule([], [switch, -met])
        return switch

    def at_least(self, bound: int, weights: Sequence[tuple[int, int]]) -> int:
        """A literal that says that the true ones among some weighted literals reach a bound."""
        with self.control.backend() as backend:
            reached: int = backend.add_atom()
            backend.add_weight_rule([reached], bound, weights)
        return reached
