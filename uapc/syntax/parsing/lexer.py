"""Splits expressions and declarations into the tokens of grammar.lark."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from uapc.syntax.limits import MAX_DIGITS, MAX_NAMES
from uapc.syntax.parsing.tables import END
from uapc.syntax.source import Source

Token = tuple[str, str, int, int]
"""Its kind, its text in the usual spelling, its start and its end."""

BLANK = r"[\s\ufeff\u200b\u2060\x1a]"
"""White space, with the invisible characters that editors and web pages leave behind."""
COMMENT = r"/\*(?s:.*?)\*/"
LINE_COMMENT = r"//[^\r\n]*"
UNCLOSED_COMMENT = "this comment is never closed with */"
UNFILLED_BLANK = "this blank of an exercise has not been filled in"
AMBIGUOUS_ARROW = (
    "'<-' is an implication from right to left, and needs a formula and a blank on each side; "
    "to compare with a negative term, put a blank after '<', as in x < -1"
)

_OTHER_SPELLINGS = {
    "&": "∧",
    "|": "∨",
    "!": "¬",
    "->": "→⟶⇒⟹",
    "<-": "←⟵",
    "<->": "↔⟷⇔⟺",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "\\forall": "∀",
    "\\exists": "∃",
    "++": "∪",
    "-": "−–",
    "*": "·⋅∗",
    "'": "′’",
    ":=": "≔",
    "<": "⟨",
    ">": "⟩",
    ".": "•",
    "true": "⊤",
    "false": "⊥",
}
_USUAL = {other: usual for usual, others in _OTHER_SPELLINGS.items() for other in others}
_KINDS = {
    **dict.fromkeys(["<=", ">=", "!="], "RELATION"),
    **dict.fromkeys(["true", "false"], "TRUTH"),
    **dict.fromkeys(["@invariant", "@variant"], "ANNOTATION"),
    "_" * 10: "BLANK",
    **{word: word for word in ["if", "else", "import", "implicit", "\\forall", "\\exists"]},
}
# Latin letters, but for Â and Ã: they are what a wrongly decoded blank or operator starts with.
_LETTERS = "a-zA-ZÀÁÄ-ÖØ-öø-ž"
_NAME = re.compile(rf"[{_LETTERS}][{_LETTERS}0-9]*_?(?:_(?:0|[1-9][0-9]*))?")
_TOKEN = re.compile(
    rf"""(?:{BLANK}+|{COMMENT})*+
    (?: (?P<word>[{_LETTERS}_][{_LETTERS}0-9_]*)
      | (?P<NUMBER>(?:[0-9]+(?:\.[0-9]+)?|(?<![\w)])\.[0-9]+)(?:[eE][-+]?[0-9]+(?!\w))?)
      | (?P<DOT_INDEX>[.•]_[0-9]{{1,4}})
      | (?P<command>[\\@][a-zA-Z]+)
      | (?P<LINE_COMMENT>{LINE_COMMENT})
      | (?P<special>/\*|<-(?!>)|\#)
      | (?P<operator><->|->|::=|:=|<=|>=|!=|<<|>>|\+\+|\^@|\{{\|\^@\|\}}
          | [-+*/^'=<>!&|?;,.()\[\]{{}}×∩{"".join(_USUAL)}])
      | (?P<stray>(?s:.))
      | (?P<end>\Z)
    )""",
    re.VERBOSE,
)


def tokens(source: Source, text: str, offset: int) -> Iterator[Token]:
    """The tokens of a text that stands at an offset of the source, and then `END`."""
    inside_marks = False
    names = set()
    end = offset
    for found in _TOKEN.finditer(text):
        group = found.lastgroup or "end"
        if group == "end":
            break
        spelled = found[group]
        start, end = offset + found.start(group), offset + found.end()
        if group == "operator":
            spelled = _USUAL.get(spelled, spelled)
            kind = _KINDS.get(spelled, spelled)
        elif group == "word" and _NAME.fullmatch(spelled):
            kind = _KINDS.get(spelled, "NAME")
            names.add(spelled)
            if len(names) > MAX_NAMES:
                raise source.error(start, f"there are too many names: the limit is {MAX_NAMES:,}")
        elif group in ("DOT_INDEX", "LINE_COMMENT") or (group == "NUMBER" and _is_short(spelled)):
            kind = group
        elif spelled in _KINDS:
            kind = _KINDS[spelled]
        elif spelled == "#":
            inside_marks = not inside_marks
            kind = "MARK_OPEN" if inside_marks else "MARK_CLOSE"
        elif spelled == "<-" and _between_blanks(text, found.start(group), found.end()):
            kind = spelled
        else:
            raise source.error(start, _complaint(group, spelled))
        yield kind, spelled, start, end
    yield END, "", end, end


def quoted(text: str) -> str:
    """A piece of the input for a message, cut short if it is long."""
    text = text if len(text) <= 60 else text[:59] + "…"
    return f'"{text}"' if "'" in text else f"'{text}'"


def _is_short(numeral: str) -> bool:
    """Whether a numeral keeps to the limit, also once its exponent is written out."""
    digits, _, exponent = numeral.lower().partition("e")
    return len(numeral) <= MAX_DIGITS and len(digits) + abs(int(exponent or 0)) <= MAX_DIGITS


def _between_blanks(text: str, start: int, end: int) -> bool:
    return text[start - 1 : start].isspace() and text[end : end + 1].isspace()


def _complaint(group: str, spelled: str) -> str:
    if spelled == "<-":
        return AMBIGUOUS_ARROW
    if spelled == "/*":
        return UNCLOSED_COMMENT
    if group == "NUMBER":
        return f"this number is too long: the limit is {MAX_DIGITS:,} digits"
    if spelled.startswith("___"):
        return UNFILLED_BLANK
    if group == "word":
        return (
            f"{quoted(spelled)} is not a valid name: write a letter, then letters or digits, "
            "then at most '_' or an index such as '_1'"
        )
    if group == "command":
        known = "@invariant or @variant" if spelled[0] == "@" else "\\forall or \\exists"
        return f"unexpected {quoted(spelled)}; expected {known}"
    description = f"U+{ord(spelled):04X} {unicodedata.name(spelled, '')}".strip()
    return f"unexpected character {quoted(spelled)} ({description})"
