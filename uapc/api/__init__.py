"""The Python API. `uapc` itself offers the same names."""

from uapc.analysis.options import Options
from uapc.analysis.questions.instances import Instance, InstanceSpace
from uapc.analysis.results import Atom, Bound, Finding, Mutation, MutationSet, Reason, Summary
from uapc.api.files import write_atomically
from uapc.api.functions import (
    analyze,
    analyze_all,
    apply,
    facts,
    instance_space,
    instances,
    prove,
    sets,
    why,
)
from uapc.api.streams import Stream
from uapc.errors import InputError, UapcError
from uapc.report.formats import render
from uapc.report.result import EntryResult, Explanation
from uapc.syntax.archive import Archive, Entry, load, loads
from uapc.syntax.warnings import ReadingWarning
from uapc.workers.batch import NoAnswer

__all__ = [
    "Archive",
    "Atom",
    "Bound",
    "Entry",
    "EntryResult",
    "Explanation",
    "Finding",
    "InputError",
    "Instance",
    "InstanceSpace",
    "Mutation",
    "MutationSet",
    "NoAnswer",
    "Options",
    "ReadingWarning",
    "Reason",
    "Stream",
    "Summary",
    "UapcError",
    "analyze",
    "analyze_all",
    "apply",
    "facts",
    "instance_space",
    "instances",
    "load",
    "loads",
    "prove",
    "render",
    "sets",
    "why",
    "write_atomically",
]
