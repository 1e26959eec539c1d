"""The models that are measured, and where they come from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from uapc.errors import InputError
from uapc.syntax.archive import Entry, load

EXAMPLES_FOLDER = Path(__file__).resolve().parents[1] / "examples"
EXAMPLES, ARCHIVES = "examples", "archives"


@dataclass(frozen=True)
class Model:
    group: str
    """`EXAMPLES`, `ARCHIVES`, or the name of a family."""
    name: str
    """Unique within the group."""
    entry: Entry
    size: int | None = None
    """What a family's generator was asked for."""
    set_limit: int | None = None
    """With a limit, only that many sets are listed, and then the summary is computed."""


def archives_in(folder: Path) -> list[Path]:
    """The archives below a folder. A file stands for itself."""
    if folder.is_file():
        return [folder]
    if not folder.is_dir():
        raise InputError("this is no folder", str(folder))
    found = sorted(path for path in folder.rglob("*.ky[xa]") if path.is_file())
    if not found:
        raise InputError("this folder has no .kyx or .kya file", str(folder))
    return found


def name_within(folder: Path, path: Path) -> Path:
    return Path(path.name) if path == folder else path.relative_to(folder)


def models_in(folders: Sequence[Path], group: str) -> list[Model]:
    """The entries stay unparsed, so that no measurement inherits the trees of another."""
    models: dict[str, Model] = {}
    for folder in folders:
        for path in archives_in(folder):
            for entry in load(path).entries:
                name = f"{name_within(folder, path)}: {entry.name}"
                if name in models:
                    name += f" ({len(models)})"
                models[name] = Model(group, name, entry)
    return list(models.values())


def evenly_spaced(models: Sequence[Model], count: int | None) -> list[Model]:
    """A sample that depends on the order of the models alone."""
    if count is None or count >= len(models):
        return list(models)
    return [models[(2 * index + 1) * len(models) // (2 * count)] for index in range(count)]
