"""`python -m uapc.check FILE…` loads the checker and nothing else."""

import sys

from uapc.check.command import BAD_INPUT, check
from uapc.check.reading import MAX_BYTES


def report(path: str) -> int:
    try:
        with open(path, "rb") as file:
            status, lines = check(file.read(MAX_BYTES + 1))
    except OSError as error:
        status, lines = BAD_INPUT, [f"{error.strerror}; usage: python -m uapc.check FILE..."]
    escaped = (line if line.isprintable() else ascii(line) for line in (path, *lines))
    print(*escaped, sep="\n  ", file=sys.stderr if status == BAD_INPUT else sys.stdout)
    return status


if __name__ == "__main__":
    sys.exit(max(map(report, sys.argv[1:] or [""])))
