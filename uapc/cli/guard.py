"""The guard that keeps an output from replacing an input, or another output.

Every parameter that names a file or a folder has one of the types here. From them, `claim` knows
all that the running command reads. `Output` and `OutputFolder` call it for each file they write.
"""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TextIO

import click

from uapc.analysis.folders import ENCODINGS, RULES, with_included
from uapc.api.projects import archive_paths
from uapc.errors import InputError
from uapc.syntax.source import printable

Identity = tuple[int, int]
"""The device and the inode, which are the same under every name of a file."""


class Read(click.ParamType[str]):
    """The type of a parameter that names input. `files` gives the files that a value stands for."""

    name = "path"

    def __init__(self, files: Callable[[str], Iterable[str]]) -> None:
        self.files = files

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return value


def _programs(path: str) -> Iterator[str]:
    below = (os.path.join(folder, name) for folder, _, names in os.walk(path) for name in names)
    return with_included([path, *(file for file in below if file.endswith((".lp", ".dl")))])


FILE = Read(lambda path: [path])
ARCHIVES = Read(archive_paths)
"""An archive, or a folder of them."""
PROGRAMS = Read(_programs)
"""A logic program or a folder of them, with all that they include."""
CLINGO_OPTIONS = Read(lambda options: options.replace("=", " ").split() + options.split("=")[1:])
"""They may name a file, as `--configuration=FILE` does."""
WRITTEN = Read(lambda _: [])
"""A file or a folder that is written and not read."""


def claim(path: str) -> None:
    """Refuse to write a file that the command reads, or that another of its outputs goes to."""
    # Writing resolves `..` and links in this way, also through a folder that does not exist.
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        return
    if clash := _input_with(_identity(target)):
        raise InputError(printable(f"the output would replace {clash}"), printable(path))
    claimed = _memory().setdefault("outputs", set())
    if os.path.normcase(target) in claimed:
        raise InputError("two outputs would go to this one file", printable(path))
    claimed.add(os.path.normcase(target))


def claim_standard_output() -> None:
    """Refuse what `>> FILE` would do to an input."""
    if clash := _input_with(_stream_identity(sys.stdout)):
        raise InputError(printable(f"standard output goes to {clash}"))


def _memory() -> dict[str, Any]:
    """It lasts for one command."""
    context = click.get_current_context(silent=True)
    return context.meta.setdefault(__name__, {}) if context else {}


def _input_with(identity: Identity | None) -> str | None:
    """The input that is this file, in words."""
    if identity is None:
        return None
    memory = _memory()
    if "inputs" not in memory:
        memory["inputs"] = dict(_inputs())
    words: str | None = memory["inputs"].get(identity)
    return words


def _inputs() -> Iterator[tuple[Identity | None, str]]:
    for path in *_programs(str(RULES)), *_programs(str(ENCODINGS)):
        yield _identity(path), f"{path}, which is a part of uapc"
    context = click.get_current_context(silent=True)
    if context is None:
        return
    for parameter in context.command.params:
        given = context.params.get(parameter.name or "")
        if not given or not isinstance(parameter.type, Read):
            continue
        if isinstance(parameter, click.Option):
            role = f", which is read for {parameter.opts[-1]}"
        else:
            role = "; see --in-place" * ("in_place" in context.params)
        for value in [given] if isinstance(given, str) else given:
            for path in parameter.type.files(value):
                if path == "-":
                    yield _stream_identity(sys.stdin), "the file behind standard input"
                yield _identity(path), f"the input {path}{role}"


def _identity(file: str | int) -> Identity | None:
    """None for all but a regular file: a terminal or a pipe loses nothing by being written to."""
    with suppress(OSError, ValueError):
        found = os.stat(file)
        if stat.S_ISREG(found.st_mode):
            return found.st_dev, found.st_ino
    return None


def _stream_identity(stream: TextIO | None) -> Identity | None:
    with suppress(OSError, ValueError, AttributeError):
        return _identity(stream.fileno()) if stream else None
    return None
