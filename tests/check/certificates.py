"""Real certificates, made and checked in this process."""

import json
from functools import cache

from tests.support import analysis_of
from uapc.certifying import Ledger
from uapc.certifying.writing import Writer, document
from uapc.check.command import BAD_INPUT, verdict
from uapc.check.errors import Malformed
from uapc.check.reading import read
from uapc.syntax.parser import parse_formula


@cache
def _text(problem, script, options):
    writer, rows = Writer(parse_formula(problem)), []
    with Ledger(lambda accepted: rows.extend(writer.rows(accepted))).in_use():
        assert list(analysis_of(problem, script, **dict(options)).sets())
    return document("model", rows)


def certificate_of(problem, script="auto", **options):
    """The JSON of the proof and of all sets, as an object that a test may change."""
    return json.loads(_text(problem, script, tuple(options.items())))


def checked(certificate):
    """The exit status and the lines."""
    try:
        return verdict(read(json.dumps(certificate).encode()), 20)
    except Malformed as error:
        return BAD_INPUT, [str(error)]
