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
    find_margins,
    instance_space,
    instances,
    minimize,
    prove,
    robust_model,
    sets,
    why,
)
from uapc.api.projects import load_all
from uapc.api.streams import Stream
from uapc.audit.results import AuditRecord
from uapc.errors import InputError, UapcError
from uapc.margins.results import Beyond, Margin, Share, Together
from uapc.minimizing.results import Minimal, Verdict
from uapc.report.baseline import Baseline, load_baseline
from uapc.report.formats import render
from uapc.report.result import EntryResult, Explanation
from uapc.runs.results import Run
from uapc.syntax.archive import Archive, Entry, load, loads
from uapc.syntax.warnings import ReadingWarning
from uapc.workers.batch import NoAnswer

__all__ = [
    "Archive",
    "Atom",
    "AuditRecord",
    "Baseline",
    "Beyond",
    "Bound",
    "Entry",
    "EntryResult",
    "Explanation",
    "Finding",
    "InputError",
    "Instance",
    "InstanceSpace",
    "Margin",
    "Minimal",
    "Mutation",
    "MutationSet",
    "NoAnswer",
    "Options",
    "ReadingWarning",
    "Reason",
    "Run",
    "Share",
    "Stream",
    "Summary",
    "Together",
    "UapcError",
    "Verdict",
    "analyze",
    "analyze_all",
    "apply",
    "facts",
    "find_margins",
    "instance_space",
    "instances",
    "load",
    "load_all",
    "load_baseline",
    "loads",
    "minimize",
    "prove",
    "render",
    "robust_model",
    "sets",
    "why",
    "write_atomically",
]
