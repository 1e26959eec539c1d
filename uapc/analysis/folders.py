"""Where `rules/`, `encodings/` and included files are. This needs no clingo."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from uapc.analysis.options import Options

_SEARCH_PATH = "CLINGOPATH"
_INCLUDE = re.compile(r'#include(?:\s|%\*.*?\*%|%[^\n]*\n)*"((?:[^"\\]|\\.)*)"', re.DOTALL)


def _folder(name: str) -> Path:
    """A wheel has the folder inside the package, and a checkout has it beside the package."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


RULES, ENCODINGS = _folder("rules"), _folder("encodings")


def rules_folder(options: Options) -> Path:
    return RULES if options.rules is None else Path(options.rules)


def _include_folders() -> list[str]:
    """The user's search path, and last the folder that holds `rules/` and `encodings/`."""
    return [*filter(None, os.environ.get(_SEARCH_PATH, "").split(os.pathsep)), str(RULES.parent)]


@contextmanager
def bundled_includes() -> Iterator[None]:
    """Let clingo find `#include "encodings/flat.lp".` from any working directory."""
    before = os.environ.get(_SEARCH_PATH)
    os.environ[_SEARCH_PATH] = os.pathsep.join(_include_folders())
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(_SEARCH_PATH, None)
        else:
            os.environ[_SEARCH_PATH] = before


def with_included(paths: Iterable[str]) -> Iterator[str]:
    """Some programs, and every file that an `#include` in them could mean, at any depth."""
    pending, seen = list(paths), set()
    while pending:
        path = pending.pop()
        if not os.path.isfile(path) or (real := os.path.realpath(path)) in seen:
            continue
        seen.add(real)
        yield path
        folders = ["", os.path.dirname(path), os.path.dirname(real), *_include_folders()]
        with suppress(OSError):
            for quoted in _INCLUDE.findall(Path(path).read_text("utf-8", "surrogateescape")):
                name = re.sub(r"\\(.)", r"\1", quoted)
                pending += (os.path.join(folder, name) for folder in folders)
