"""The group of commands, and what becomes of an error in one."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

import click

from uapc.cli.output import BAD_INPUT, FAILED, PASSED_OVER, complain
from uapc.errors import InputError, UapcError

_COMMANDS = (
    "analyze",
    "prove",
    "instances",
    "apply",
    "minimize",
    "margins",
    "why",
    "facts",
    "check",
    "cache",
    "lsp",
    "lab",
    "schema",
)


class _LazyGroup(click.Group):
    """Each command is in the module of its name, which is imported only for that command."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "analyze" if cmd_name == "analyse" else cmd_name
        if name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"uapc.cli.{name}"), name)
        return command


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="uapc", message="%(prog)s %(version)s")
def uapc() -> None:
    """Prove KeYmaera X models, and find what their proofs never needed.

    An atom is one comparison, predicate, assignment or ODE equation of a model. A set is a
    choice of atoms that can all go or be weaker at once while the proof still holds.

    The exit status is 0 if every entry was proved, 1 if one was not, and 2 for bad input.
    """


def dispatch(arguments: Sequence[str]) -> int:
    # Click's own `main` would turn a closed pipe and Ctrl-C into the status of a failed proof.
    try:
        with uapc.make_context("uapc", list(arguments)) as context:
            status = int(uapc.invoke(context))
            return max(status, BAD_INPUT) if context.meta.get(PASSED_OVER) else status
    except click.exceptions.Exit as request:
        return request.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        complain(error)
        return BAD_INPUT
    except UapcError as error:
        complain(error)
        return FAILED
    except BrokenPipeError:
        raise
    except Exception as error:
        from uapc.workers.tasks import internal_error

        complain(internal_error(error))
        return FAILED
