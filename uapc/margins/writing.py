"""The robust model as an archive entry, with a tactic that proves it."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from textwrap import indent
from typing import Any

from uapc.arithmetic import deadline
from uapc.check.rules.sequent import Path
from uapc.check.terms import ATOMS, TRUE, Cmp, Node, Seq, Statement, Test, walk
from uapc.editing.edits import Edit, splice
from uapc.editing.generating import script_from
from uapc.errors import InputError, InternalError, OutOfTime, UapcError
from uapc.kernel import Goal, Proof, Refused, Sequent
from uapc.margins.disturbing import Ranges, choosing
from uapc.margins.sources import Source
from uapc.proving.prover import AUTO, prove, run_script
from uapc.syntax.archive import Entry, loads
from uapc.syntax.parsing.outline import Block
from uapc.syntax.printer import show
from uapc.syntax.source import printable

_TACTIC = "Robust"
_AUTO_SECONDS = 3.0


def robust_entry(entry: Entry, ranges: Ranges, proof: Proof) -> str:
    """The text of an entry for the conclusion of a proof. It has been read and proved again."""
    for model in _models(entry, ranges, proof):
        with suppress(InputError):
            (read,) = loads(f"{model}End.\n").entries
            if read.problem and _flat(read.problem) == _flat(proof.conclusion.right[0]):
                return _with_tactic(model, read, entry, proof)
    raise InternalError("the robust model does not read back as the certified one")


def _flat(node: Node) -> list[object]:
    """A form in which it does not matter how statements in a row are grouped by braces."""
    if isinstance(node, Seq):
        return [*_flat(node.left), *_flat(node.right)]
    return [node if isinstance(node, ATOMS) else (type(node), node.head, *map(_flat, node.parts))]


def _models(entry: Entry, ranges: Ranges, proof: Proof) -> Iterator[str]:
    """The author's text with the errors put in. Failing that, the problem is printed anew.

    The first does not work where a definition would have to change in only some of its uses.
    """
    for shared in dict.fromkeys([entry.shared, ()]):
        with suppress(InternalError):  # two edits at one place
            yield _model(entry, shared, ranges, list(_edits(entry, ranges)), None)
        printed = show(proof.conclusion.right[0], annotations=True, bare_constants=False)
        yield _model(entry, shared, ranges, [], f"\n  {printed}\n")


def _model(
    entry: Entry, shared: tuple[Block, ...], ranges: Ranges, edits: list[Edit], problem: str | None
) -> str:
    def inside(kind: str) -> str:
        texts = [
            splice(
                entry.source.text, [e for e in edits if b.start <= e.start <= b.end], b.start, b.end
            )
            for b in (*shared, *entry.outline.blocks)
            if b.kind == kind
        ]
        return "".join(re.sub(r"\r\n?", "\n", text).rstrip() + "\n" for text in texts)

    variables = inside("ProgramVariables")
    for source in ranges if variables else ():
        what = f"reading {source.text}" if source.kind == "sensor" else source.text
        variables += f"  Real {source.error};  /* the error in {what} */\n"
    blocks = {
        "Definitions": inside("Definitions"),
        "ProgramVariables": variables,
        "Problem": problem or inside("Problem"),
    }
    title = printable(entry.name).replace('"', "'").replace("\\", "/")
    parts = [f"{kind}{text}End.\n\n" for kind, text in blocks.items() if text]
    return "".join([f'ArchiveEntry "{title} (robust)"\n\n', *parts])


def _edits(entry: Entry, ranges: Ranges) -> Iterator[Edit]:
    text = entry.source.text
    replaced: set[Edit] = set()
    inserted: dict[int, list[tuple[float, str]]] = defaultdict(list)
    """For each offset some texts, with a number that puts them in order."""
    for source, span in ranges.items():
        for spot in source.spots:
            replaced.update(_additions(_at(entry, spot.changed), source, text))
        for path, spot in {spot.chosen_before: spot for spot in source.spots}.items():
            if (origin := (program := _at(entry, path)).origin) is None:
                continue
            choice = show(choosing(source, spot, span, Test(TRUE))).removesuffix("?true;")
            before = re.split(r"[\r\n]", text[: origin.start])[-1]
            gap = " " if before.strip() else f"\n{before}"
            inserted[origin.start].append((len(path), choice.replace(";?", "; ?") + gap))
            if "++" in show(program) and not text.startswith("if", origin.start):
                inserted[origin.start].append((len(path) + 0.5, "{ "))
                inserted[origin.end].append((-len(path), " }"))
    yield from replaced
    for offset, texts in inserted.items():
        ordered = sorted(dict.fromkeys(texts), key=lambda pair: pair[0])
        yield Edit(offset, offset, "".join(piece for _, piece in ordered))


def _at(entry: Entry, path: Path) -> Any:
    node: Any = entry.problem
    for index in path:
        node = node.parts[index]
    return node


def _additions(node: Node, source: Source, text: str) -> Iterator[Edit]:
    if source.kind == "sensor":
        for origin in (part.origin for part in walk(node) if part == source.subject):
            if origin:
                yield Edit(origin.start, origin.end, f"({source.text}+{source.error})")
    elif origin := (source.subject if isinstance(node, Cmp) and ">" in node.op else node).origin:
        end = origin.end - (isinstance(node, Statement) and text[origin.end - 1] == ";")
        yield Edit(end, end, f"+{source.error}")


def _with_tactic(model: str, read: Entry, entry: Entry, proof: Proof) -> str:
    assert read.problem is not None
    root = Goal(Sequent((), (read.problem,)))

    def if_it_closes(script: str) -> str | None:
        return None if run_script(root, script, read.scope) else script

    def archive(scripts: list[tuple[str, str]]) -> str:
        tactics = [f'Tactic "{name}"\n{text.rstrip()}\nEnd.\n\n' for name, text in scripts]
        return "".join([model, *tactics, "End.\n"])

    ways: list[tuple[float | None, Callable[[], str | None]]] = [
        (min(_AUTO_SECONDS, deadline.remaining() / 8), partial(if_it_closes, AUTO)),
        (None, partial(script_from, proof, root, read.scope)),
    ]
    own = [(script.name, script.text.strip("\r\n")) for script in entry.tactics]
    for seconds, way in ways if read.problem != entry.problem or not own else ():
        root.undo()
        with (
            suppress(OutOfTime, Refused, InputError),
            deadline.within(deadline.remaining() / 2),
        ):
            with deadline.within(seconds):
                script = way()
            if script and _proves(text := archive([(_TACTIC, indent(script, "  "))])):
                return text
    if own and _proves(text := archive(own)):  # mended, unless the model is the same
        return text
    deadline.check()
    raise UapcError("the robust model is certified, but no tactic was found that proves it")


def _proves(text: str) -> bool:
    return prove(loads(text).entries[0]).proof is not None
