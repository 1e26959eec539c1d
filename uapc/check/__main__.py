"""`python -m uapc.check FILE…` loads the checker and nothing else."""

import gc
import sys


def report(path: str) -> int:
    from uapc.check.command import BAD_INPUT, check
    from uapc.check.reading import MAX_BYTES

    gc.freeze()  # so that neither the child nor the exit goes through all that was imported
    try:
        with open(path, "rb") as file:
            status, lines = check(file.read(MAX_BYTES + 1))
    except OSError as error:
        status, lines = BAD_INPUT, [f"{error.strerror}; usage: python -m uapc.check FILE..."]
    escaped = (line if line.isprintable() else ascii(line) for line in (path, *lines))
    print(*escaped, sep="\n  ", file=sys.stderr if status == BAD_INPUT else sys.stdout)
    return status


if __name__ == "__main__":
    gc.set_threshold(200_000, 50, 50)  # little of a check ever becomes garbage
    sys.exit(max(map(report, sys.argv[1:] or [""])))
