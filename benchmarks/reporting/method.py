"""The summary's account of what was timed and how."""

from __future__ import annotations

from benchmarks.baselines.mutate import LEAST_SECONDS, PATIENCE
from benchmarks.settings import (
    MANY_ATOMS,
    SHORT_SECONDS,
    Settings,
)
from benchmarks.startup import MODEL
from benchmarks.targets import LEAST_MB


def describe_method(settings: Settings) -> str:
    sample = f"up to {settings.sample} evenly spaced" if settings.sample else "all"
    return f"""\
## Method

- **Isolation.** Each measurement is a forked process, {settings.jobs} at a time. Imports and parser
  tables are loaded before the fork. The process analyses a one-line model to warm up, clears the
  solver's caches, makes an empty Z3 context and parses its entry. Then it proves it, and runs one
  method with the caches that this proof left. All times are wall-clock times.
- **Proving** is all of `prove(entry)`, with the attempts that failed before one succeeded.
- **First set** runs from the finished proof until the first set has been certified: labelling,
  facts, loading and grounding, search, Z3 and replay. **All sets** goes on until every set has been
  certified and the search has shown that there is no other. Neither includes parsing, proving,
  findings or reports. A ratio is this time over that of proving, taken for each entry; with proving
  included it is larger by 1.
- **Limits.** A proof has {settings.limit:g} s, and an entry without one by then is left out. What
  follows has another {settings.limit:g} s. The families have {settings.long_limit:g} s for a proof,
  and as much for the default's analysis. Limits are enforced by killing the process: the tool
  itself plans with its usual time limit.
- **Unfinished work** counts as infinitely slow, and stays in the medians: a timeout, an error, or
  an analysis in which Z3 left a question open. A first set counts only if none was open by then.
- **Repetitions.** The default is measured {settings.repetitions} times on the families, and
  where proof and analysis take less than {SHORT_SECONDS} s. Each figure is the median. All else is
  measured once.
- **Compared models.** The baselines run on the examples, and on {sample}
  proved entries of the archives.
- **Phases** exclude each other. Grounding includes reading the programs and the facts. Leaves is
  the leaf analysis, in Python and Z3. Z3's time lies within leaves and replay. Ground rules are
  clingo's count at the end, so they include the DA that was learned.
- **Memory** is the peak resident size of the process, proof included, but without the children
  that it forks for hard questions to Z3. Growth is judged on what is added to the warm process,
  and less than {LEAST_MB:g} MB counts as {LEAST_MB:g} MB. Growth in time is the worse of analysis
  alone and analysis with proving. Both are scaled to a step of exactly ten.
- **mutate** tries R and then G on each open atom in reading order, and keeps a change if the same
  prover and script prove the model again. Annotations stay. An invariant or cut that repeats the
  atom, in an annotation or in the script, is first changed with it and then left alone. An attempt
  has {PATIENCE} times the time of the first proof, and at least {LEAST_SECONDS} s. It runs on every
  model with {MANY_ATOMS} or more open atoms too, for {settings.long_limit:g} s. Where it is stopped
  its limit counts as its time. It finds one model, so it is compared with the first set. An open
  atom is one that some level changes and that is not part of the claim.
- **marco** enumerates with Z3 alone, from the same labelled proof: a Boolean map gives a maximal
  seed, and each failing leaf is shrunk by deletion, with the last countermodel tried first. It
  uses the tool's leaf questions, solver and replay. Its Z3 time and calls leave out the map.
- **Start-up** is the median of {settings.starts} runs of each command in turn, with cached
  bytecode, on `{MODEL}`."""
