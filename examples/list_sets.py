"""Print what the proof of the parachute never needed."""

from pathlib import Path

import uapc

(entry,) = uapc.load(Path(__file__).with_name("parachute.kyx")).entries
result = uapc.analyze(entry)
print(f"{result.name}: {result.status}")

text_of = {atom.label: atom.text for atom in result.atoms}
for found in result.sets:
    for mutation in found.mutations:
        fate = "can go" if mutation.level == "R" else f"can be {mutation.text}"
        print(f"{text_of[mutation.label]} {fate}")
for finding in result.findings:
    print(finding.message)
