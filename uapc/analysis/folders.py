"""Where `rules/` and `encodings/` are. Unlike `search/program.py`, this needs no clingo."""

from __future__ import annotations

from pathlib import Path

from uapc.analysis.options import Options


def _folder(name: str) -> Path:
    """A wheel has the folder inside the package, and a checkout has it beside the package."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


RULES, ENCODINGS = _folder("rules"), _folder("encodings")


def rules_folder(options: Options) -> Path:
    return RULES if options.rules is None else Path(options.rules)
