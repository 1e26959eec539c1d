"""What the tests have solver workers do. A worker imports it from here."""

import os
import signal
import time


def pid(pieces):
    return os.getpid()


def long_answer(pieces):
    return "x" * 3_000_000


def shape(pieces):
    return [(piece.op, piece.size) for piece in pieces]


def fail(pieces):
    raise ZeroDivisionError


def die(pieces):
    os.kill(os.getpid(), signal.SIGKILL)


def hang(pieces):
    time.sleep(600)


def meet(folder, pieces):
    """Ends only when another worker does the same."""
    (folder / str(os.getpid())).touch()
    while len(list(folder.iterdir())) < 2:
        time.sleep(0.01)
    return os.getpid()


def depth(levels, pieces=()):
    return sum(depth(levels - 1) + 1 for _ in range(bool(levels)))  # recurses in C as well
