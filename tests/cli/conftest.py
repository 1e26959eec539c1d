import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator

# Loaded here once, and not again by every worker.
from uapc.analysis import findings  # noqa: F401
from uapc.arithmetic import portfolio  # noqa: F401
from uapc.cli import run
from uapc.workers import tasks


@cache
def validator():
    schema = json.loads((files("uapc.report") / "result.schema.json").read_text())
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@dataclass
class Outcome:
    status: int
    raw: bytes
    err: str

    @property
    def out(self):
        return self.raw.decode()

    @property
    def entries(self):
        """Every test that reads JSON also validates it."""
        document = json.loads(self.raw)
        validator().validate(document)
        return document["entries"]


@pytest.fixture
def outcome():
    return Outcome


@pytest.fixture
def uapc(capsysbinary):
    """Runs a command line in this process, so that its workers inherit a test's patches."""

    def command(*arguments):
        status = run([str(argument) for argument in arguments])
        captured = capsysbinary.readouterr()
        assert b"Traceback" not in captured.err
        return Outcome(status, captured.out, captured.err.decode())

    return command


@pytest.fixture
def model(tmp_path):
    """Writes a file of one text, or an archive of named problems."""

    def write(text="", **problems):
        for name, problem in problems.items():
            text += f'ArchiveEntry "{name}"\nProblem\n  {problem}\nEnd.\nEnd.\n'
        path = tmp_path / "my model.kyx"
        path.write_bytes(text.encode())
        return path

    return write


@pytest.fixture
def proofs(tmp_path, monkeypatch):
    """The names of the entries that were proved, in any process."""
    log, prove = tmp_path / "log", tasks.prove

    def logging(entry, *arguments, **options):
        with log.open("a") as file:
            print(entry.name, file=file)
        return prove(entry, *arguments, **options)

    monkeypatch.setattr(tasks, "prove", logging)
    monkeypatch.setattr("uapc.proving.prover.prove", logging)
    return lambda: sorted(log.read_text().split())
