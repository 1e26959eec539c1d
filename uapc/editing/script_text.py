"""The tokens of a script, which can be changed while its comments and layout stay."""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import pairwise

from uapc.editing.edits import Edit, splice
from uapc.syntax.archive import Script

_TOKEN = re.compile(
    r"""/\*.*?\*/ | //[^\r\n]*
    | (?P<token>"(?:\\"|[^"])*+" | \{`.*?`\} | [-']?\w[\w.]* | [=~]= | [^\s\ufeff])""",
    re.VERBOSE | re.DOTALL,
)
_POSITION = re.compile(r"-?\d|'")
_DROPPED = "nil"


class ScriptText:
    """Tokens go by their numbers, which a change inside a string leaves as they are."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._found = [found for found in _TOKEN.finditer(script.text) if found["token"]]
        self._starts = [script.offset + found.start() for found in self._found]
        self._old = [found.group() for found in self._found]
        self._new = self._old.copy()
        self._prefixes: dict[int, str] = {}
        self._dropped: list[int] = []

    @property
    def has_arguments(self) -> bool:
        return any(_is_string(token) or _POSITION.match(token) for token in self._old)

    def uses(self, names: frozenset[str]) -> list[str]:
        """Those of some names that the script calls, and does not define itself."""
        defined = {name for word, name in pairwise(self._old) if word == "tactic"}
        return sorted(names.intersection(self._old) - defined)

    def number(self, offset: int) -> int:
        """The token at an offset of the file."""
        return bisect_right(self._starts, offset) - 1

    def requote(self, string: int, text: str) -> None:
        self._new[string] = f'"{text}"' if self._old[string][0] == '"' else f"{{`{text}`}}"

    def reposition(self, call: int, index: int, position: str) -> None:
        """Change one of the positions that a call is given."""
        arguments = range(call, self._end_of_call(call))
        self._new[[n for n in arguments if _POSITION.match(self._old[n])][index]] = position

    def precede(self, call: int, steps: str) -> None:
        self._prefixes[call] = steps

    def drop(self, call: int) -> None:
        end = self._end_of_call(call)
        self._overwrite(call, end + 2 * (self._old[end : end + 1] == ["using"]), _DROPPED)
        self._dropped.append(call)

    def finish(self, call: int, tactic: str | None = None) -> None:
        """End a branch with a call, or with another tactic in its place."""
        start = call if tactic else self._end_of_call(call)
        start += 2 * (self._old[start : start + 1] == ["using"])
        self._overwrite(start, self._next(call, ",)"), tactic or "")

    def keep_cases(self, branches: int, kept: list[int]) -> None:
        """Delete the other cases of a `<(…)`. A single one is left without the brackets."""
        marks = [branches + 1]
        while self._old[marks[-1]] != ")":
            marks.append(self._next(marks[-1] + 1, ",)"))
        cases = [(left + 1, right) for left, right in pairwise(marks)]
        for index, (start, end) in enumerate(cases):
            if index not in kept:
                self._overwrite(start, end)
            if index < len(cases) - 1 and (index not in kept or index == max(kept)):
                self._new[end] = ""
        if len(kept) == 1:
            start, end = cases[kept[0]]
            if _is_string(self._old[start]):
                self._overwrite(start, start + 2)
            self._new[branches] = "" if self._old[branches - 1] in (";", "&") else ";"
            if self._next(start, ",)|") == end:
                self._new[marks[0]] = self._new[marks[-1]] = ""

    def text(self) -> str:
        new = self._new.copy()
        for call in sorted(self._dropped):
            before = next((n for n in range(call - 1, -1, -1) if new[n]), None)
            after = next((n for n in range(call + 1, len(new)) if new[n]), None)
            left, right = ("" if n is None else new[n] for n in (before, after))
            if new[call] != _DROPPED or call in self._prefixes:
                continue
            if after is not None and right in (";", "&") and left not in ("?", "|"):
                new[call] = new[after] = ""
            elif before is not None and left in (";", "&") and right in ("", ",", ")"):
                new[call] = new[before] = ""
        for call, steps in self._prefixes.items():
            if new[call]:
                new[call] = steps if new[call] == _DROPPED else f"{steps}; {new[call]}"
        if not self._found:
            return self._script.text
        edits = [
            Edit(found.start(), found.end(), token)
            for found, token in zip(self._found, new, strict=True)
            if token != found.group()
        ]
        text, start, end = self._script.text, self._found[0].start(), self._found[-1].end()
        return text[:start] + splice(text, edits, start, end) + text[end:]

    def _overwrite(self, start: int, end: int, text: str = "") -> None:
        if start < end:
            self._new[start:end] = [text, *[""] * (end - start - 1)]

    def _end_of_call(self, call: int) -> int:
        following = self._old[call + 1] if call + 1 < len(self._old) else ""
        if following == "(":
            return self._next(call + 2, ")") + 1
        return call + 1 + _is_string(following)

    def _next(self, start: int, marks: str) -> int:
        """The first of some marks that is in no brackets which open from here on, or the end."""
        depth = 0
        for number in range(start, len(self._old)):
            token = self._old[number]
            if depth == 0 and token in tuple(marks):
                return number
            depth += (token == "(") - (token == ")")
        return len(self._old)


def _is_string(token: str) -> bool:
    return token.startswith(('"', "{`"))
