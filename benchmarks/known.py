"""The results of `benchmarks.coverage --json`, so that no time limit is waited out twice."""

from __future__ import annotations

import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from uapc.syntax.archive import Entry


class Known:
    def __init__(self, path: str | None = None) -> None:
        entries = json.loads(Path(path).read_bytes())["entries"] if path else ()
        self._entries = {(Path(one["file"]).resolve(), one["line"]): one for one in entries}

    def of(self, entry: Entry) -> dict[str, Any] | None:
        return self._entries.get((Path(entry.source.path).resolve(), entry.origin.line))

    def may_finish(self, entry: Entry) -> bool:
        known = self.of(entry)
        return known is None or bool(known["complete"])


def add_known_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--known",
        type=Known,
        default=Known(),
        metavar="FILE",
        help="from `benchmarks.coverage --json`: what did not finish there is not tried again",
    )
