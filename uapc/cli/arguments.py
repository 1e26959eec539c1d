"""The options that several commands share, and how they become entries and a task."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, TypeVar

import click

from uapc.analysis.options import CALCULI, COMPOSITIONS, ENGINES, Options
from uapc.api.projects import distinct_archives
from uapc.caching.store import configured_store
from uapc.cli import guard
from uapc.cli.output import PASSED_OVER, Output, complain
from uapc.errors import InputError
from uapc.syntax.archive import Archive, Entry, load
from uapc.syntax.source import printable
from uapc.workers.tasks import DEFAULT_TIMEOUT, FollowUp, Task

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]
Arguments = dict[str, Any]

_ARCHIVES = f"{__name__}.archives"


class Pair(click.ParamType[Any]):
    """ATOM=VALUE. An atom's text can hold `=` and no value does, so the last one divides them."""

    name = "pair"

    def __init__(self, pattern: str, form: str, default: str | None = None) -> None:
        self._pattern, self._form, self._default = pattern, form, default

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, str]:
        atom, _, rest = value.rpartition("=")
        if atom.strip() and re.fullmatch(self._pattern, rest.strip(), re.DOTALL):
            return atom.strip(), rest.strip()
        if self._default is None:
            self.fail(printable(f'"{value}" is not {self._form}'), param, ctx)
        return value.strip(), self._default


def together(*decorators: Decorator[Any]) -> Decorator[Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def repeatable(
    name: str, metavar: str, text: str, kind: click.ParamType[Any] | None = None
) -> Decorator[Any]:
    return click.option(name, metavar=metavar, type=kind, multiple=True, help=text)


def calculus_option(default: str) -> Decorator[Any]:
    return click.option(
        "--calculus",
        type=click.Choice(CALCULI),
        default=default,
        show_default=True,
        help="The rules that decide what a proof needs.",
    )


def format_option(*formats: str) -> Decorator[Any]:
    return click.option(
        "--format",
        type=click.Choice(formats),
        default="text",
        help="The form of the results.  [default: text]",
    )


files_argument = click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=guard.ARCHIVES
)
file_argument = click.argument("file", type=guard.ARCHIVES)
output_option = click.option(
    "-o", "--output", metavar="FILE", type=guard.WRITTEN, help="Write to a file, atomically."
)
certificates_option = click.option(
    "--certificates",
    metavar="DIR",
    type=guard.WRITTEN,
    help="Write a certificate for each proved entry, for `uapc check`.",
)
rules_option = click.option(
    "--rules", metavar="DIR", type=guard.PROGRAMS, help="A folder with another calculus in ASP."
)
proving_options: Decorator[Any] = together(
    repeatable("--entry", "NAME", "Only the entry of this name. Repeatable."),
    click.option("--tactic", metavar="NAME", help='Prove by this Tactic block, or by "auto".'),
    repeatable(
        "--lemmas", "FILE", "A further archive or folder for useLemma. Repeatable.", guard.ARCHIVES
    ),
    click.option(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=DEFAULT_TIMEOUT,
        help=f"The time limit for each entry.  [default: {DEFAULT_TIMEOUT:g}]",
    ),
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=int,
        default=1,
        help="Work on N entries at once; 0 for one on each processor.  [default: 1]",
    ),
    click.option("--no-cache", is_flag=True, help="Neither use earlier results nor keep these."),
)
assuming_options: Decorator[Any] = together(
    click.option(
        "--assume-arithmetic",
        is_flag=True,
        help="Assume a script's arithmetic where Z3 has no answer. The result is conditional.",
    ),
    click.option(
        "--save-assumed",
        metavar="FILE",
        type=guard.WRITTEN,
        help="Write the assumed goals as an archive.",
    ),
)
keep_option: Decorator[Any] = together(
    repeatable("--keep", "ATOM", "Leave ATOM as it is. ATOM is a label, a text, a kind or `if`."),
    click.option(
        "--keep-program",
        is_flag=True,
        help="Leave every statement, and the condition of every if, as it is.",
    ),
)
cap_option = repeatable(
    "--cap",
    "ATOM=G",
    "Let ATOM be weakened but not removed.",
    Pair("id|G|R", "ATOM=id, ATOM=G or ATOM=R"),
)
weight_option = repeatable(
    "--weight",
    "ATOM=N",
    "Only the sets whose removals weigh the most, ATOM counting N.",
    Pair(r"-?[0-9]{1,9}", "ATOM=N with a whole number N"),
)
input_set_options: Decorator[Any] = together(
    keep_option,
    cap_option,
    repeatable(
        "--generalize",
        "ATOM=TERM",
        "Weaken ATOM by giving it TERM as its right side.",
        Pair(".*", "ATOM=TERM"),
    ),
    click.option(
        "--level",
        "levels",
        metavar="NAME",
        multiple=True,
        help="Turn on a further way to weaken: ne makes != of > and <, and any makes x:=* of x:=e.",
    ),
    click.option("--open-goals", is_flag=True, help="Let the atoms of the claim change too."),
)
ranking_options: Decorator[Any] = together(
    click.option(
        "--prefer",
        "preferences",
        metavar="NAME|FILE",
        type=guard.PROGRAMS,
        multiple=True,
        help="Only the best sets by a preference: removals, or your own .lp file. Repeatable.",
    ),
    click.option(
        "--compose",
        type=click.Choice(COMPOSITIONS),
        default=COMPOSITIONS[0],
        show_default=True,
        help="Whether a later preference only breaks ties, or all count alike.",
    ),
)
preference_options: Decorator[Any] = together(
    repeatable(
        "--require",
        "ATOM[=G|R]",
        "Only the sets that remove ATOM, or with G at least weaken it.",
        Pair("id|G|R", "", default="R"),
    ),
    ranking_options,
    weight_option,
)
engine_options: Decorator[Any] = together(
    click.option(
        "--encoding",
        metavar="NAME|FILE",
        type=guard.PROGRAMS,
        help="The ASP program that searches.",
    ),
    rules_option,
    repeatable(
        "--clingo", "OPTION", "Pass an option on to clingo. Repeatable.", guard.CLINGO_OPTIONS
    ),
    click.option(
        "--engine",
        type=click.Choice(ENGINES),
        default="clingo",
        show_default=True,
        help="What derives the output sets.",
    ),
)
analysis_options: Decorator[Any] = together(
    calculus_option("tight"), input_set_options, preference_options, engine_options
)


def task_of(arguments: Arguments, follow_up: FollowUp | None) -> Task:
    """An option that is named like a field of `Options` goes there as it is."""
    options = Options(
        weights=tuple((atom, int(weight)) for atom, weight in arguments.get("weight", ())),
        **{f.name: arguments[f.name] for f in fields(Options) if f.name in arguments},
    )
    lemmas = tuple(selected_entries(arguments["lemmas"], ()))
    assuming = arguments.get("assume_arithmetic", False)
    project = tuple(selected_entries(_given_files(), ()))
    tactic, timeout = arguments["tactic"], arguments["timeout"]
    cache = None if arguments["no_cache"] else configured_store(by_default=True)
    return Task(follow_up, options, tactic, timeout, lemmas, assuming, project=project, cache=cache)


def _given_files() -> list[str]:
    """Each FILE of the running command."""
    context = click.get_current_context()
    files: list[str] = []
    for parameter in context.command.params:
        if isinstance(parameter, click.Argument) and parameter.type is guard.ARCHIVES:
            given = context.params[parameter.name or ""]
            files += [given] if isinstance(given, str) else given
    return files


def assumed_output(arguments: Arguments) -> Output | None:
    if (path := arguments["save_assumed"]) is None:
        return None
    if not arguments["assume_arithmetic"]:
        raise click.UsageError("--save-assumed needs --assume-arithmetic.")
    if path == "-" and arguments.get("output") in (None, "-"):
        raise click.UsageError("--save-assumed needs a file other than that of the report.")
    return Output(path)


def selected_entries(files: Sequence[str], names: Sequence[str]) -> list[Entry]:
    """The entries of the files and folders in their order. Each name must be in one of them."""
    read = (_archive(path, named=path in files) for path in distinct_archives(files))
    archives = [archive for archive in read if archive is not None]
    if files and not archives:
        raise InputError("none of the files could be read")
    everything = tuple(entry for archive in archives for entry in archive.entries)
    try:
        chosen = {e for name in names for e in Archive(archives[0].source, everything).select(name)}
    except InputError as error:
        raise (error if len(archives) == 1 else InputError(error.message)) from None
    return [entry for entry in everything if entry in chosen or not names]


def _archive(path: str, named: bool) -> Archive | None:
    """Each is read once in a command. A broken file in a folder does not stop the others."""
    archives: dict[str, Archive | None] = click.get_current_context().meta.setdefault(_ARCHIVES, {})
    if path not in archives:
        try:
            archives[path] = load(path)
        except InputError as error:
            if named:
                raise
            complain(error)
            archives[path], click.get_current_context().meta[PASSED_OVER] = None, True
    return archives[path]
