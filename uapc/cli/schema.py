"""`uapc schema`."""

from __future__ import annotations

from importlib.resources import files

import click

from uapc.cli.output import Output


@click.command(short_help="Print the JSON Schema of --format json.")
def schema() -> int:
    """Print the JSON Schema that the output of --format json follows."""
    Output(None).write_bytes((files("uapc.report") / "result.schema.json").read_bytes())
    return 0
