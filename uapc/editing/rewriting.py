"""Makes the changes in the text of formulas and programs, and tidies what they leave behind.

Only a constant that a change produced is tidied. A `true` that the user wrote stays.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from uapc.editing.arguments import Arguments
from uapc.editing.changes import Change, Changes, Site
from uapc.editing.edits import Edit, has_newline, on_one_line, overwrite, splice
from uapc.syntax.parsing.lexer import tokens
from uapc.syntax.parsing.phrases import Phrase
from uapc.syntax.scope import Scope, Symbol
from uapc.syntax.source import Source

# How tightly a formula or a program binds. Each context asks for at least one of these.
_LOOSE, _CONVERSE, _IMPLY, _OR, _AND, _ATOM, _ENCLOSED = range(7)
_CHAINS = {"conjunction": _AND, "disjunction": _OR, "sequence": _AND}
_DUALS = ("dual", "demonic_choice", "demonic_loop")


@dataclass(frozen=True)
class _Piece:
    """A rewritten phrase. Its edits spell it out even if it is constant, in case it has to stay."""

    edits: list[Edit]
    constant: bool | None = None
    """The truth value that it has become. For a program, True is `?true`."""
    binding: int = _ATOM
    takes_annotation: bool = True


@dataclass(frozen=True)
class _Frame:
    """The uses that led into the body at hand, and their arguments."""

    via: Site
    arguments: Arguments


class Rewriter:
    def __init__(self, scope: Scope, changes: Changes) -> None:
        self._scope, self._changes, self._text = scope, changes, scope.source.text

    def rewrite(self, phrase: Phrase, is_program_body: bool = False) -> Edit:
        """One edit for the whole of a phrase."""
        frame = _Frame((), Arguments(self._scope))
        piece = self._piece(phrase, frame, _ENCLOSED if is_program_body else _LOOSE)
        return Edit(phrase.start, phrase.end, self._spelled(phrase, piece))

    def _piece(self, phrase: Phrase, frame: _Frame, context: int) -> _Piece:
        match phrase.kind:
            case "conjunction" | "disjunction" | "sequence":
                return self._chain(phrase, frame)
            case "implication" | "converse":
                return self._implication(phrase, frame)
            case "equivalence":
                return self._equivalence(phrase, frame)
            case "parentheses":
                return self._parentheses(phrase, frame, context)
            case "negation":
                inner = self._piece(phrase.parts[0], frame, _ENCLOSED)
                plain = inner.constant is None
                return _Piece(inner.edits) if plain else self._truth(phrase, not inner.constant)
            case "primed":
                return self._differential(phrase, frame)
            case "forall" | "exists":
                return self._quantified(phrase, frame)
            case "box" | "diamond":
                return self._modality(phrase, frame)
            case "test":
                inner = self._piece(phrase.parts[0], frame, _LOOSE)
                return _Piece(inner.edits, inner.constant or None)
            case "group":
                # Either braces, or a semicolon after a program that ends in a brace.
                braces = phrase.start < phrase.parts[0].start
                return self._piece(phrase.parts[0], frame, _LOOSE if braces else _ENCLOSED)
            case "dual":
                inner = self._piece(phrase.parts[0], frame, _ENCLOSED)
                return self._skip(phrase, context) if inner.constant else _Piece(inner.edits)
            case "choice" | "demonic_choice":
                left, right = (self._piece(part, frame, _LOOSE) for part in phrase.parts)
                if left.constant and right.constant:
                    return self._only(phrase, phrase.parts[0], left)
                return _Piece(left.edits + right.edits)
            case "conditional":
                return self._conditional(phrase, frame, context)
            case "loop" | "demonic_loop" | "ode" | "annotated":
                return self._annotated(phrase, frame, context)
            case "name" | "call" | "program_name":
                symbol = self._scope.symbols.get(phrase.parts[0].text)
                if symbol is not None and symbol.body is not None:
                    return self._use(phrase, symbol, symbol.body, frame, context)
        return self._atom(phrase, frame)

    # Text

    def _change(self, phrase: Phrase, frame: _Frame) -> Change:
        return self._changes.at((*frame.via, (phrase.start, phrase.end)))

    def _spelled(self, phrase: Phrase, piece: _Piece) -> str:
        return splice(self._text, piece.edits, phrase.start, phrase.end)

    def _put(self, start: int, end: int, new: str = "") -> list[Edit]:
        return overwrite(self._text, start, end, new)

    def _truth(self, phrase: Phrase, value: bool) -> _Piece:
        return _Piece(self._put(phrase.start, phrase.end, str(value).lower()), value)

    def _skip(self, phrase: Phrase, context: int = _LOOSE) -> _Piece:
        text = "{?true;}" if context == _ENCLOSED else "?true;"
        return _Piece(self._put(phrase.start, phrase.end, text), True, takes_annotation=False)

    def _only(self, whole: Phrase, part: Phrase, piece: _Piece) -> _Piece:
        """One part in place of the whole."""
        around = self._put(whole.start, part.start) + self._put(part.end, whole.end)
        return replace(piece, edits=piece.edits + around)

    def _thinned(self, items: Sequence[Phrase], kept: Sequence[int]) -> list[Edit]:
        """Delete the other items of a list, and all but one separator between those that stay."""
        edits = self._put(items[0].start, items[kept[0]].start)
        for left, right in pairwise(kept):
            if right == left + 1:
                continue
            after_left = self._text[items[left].end : items[left + 1].start]
            before_right = self._text[items[right - 1].end : items[right].start]
            # Spare the separator that ends or starts a line, so that the lines keep their style.
            if _ends_line(after_left) or _ends_line(before_right):
                edits += self._put(items[left + 1].start, items[right].start)
            else:
                edits += self._put(items[left].end, items[right - 1].end)
        return edits + self._put(items[kept[-1]].end, items[-1].end)

    # Atoms and uses

    def _atom(self, phrase: Phrase, frame: _Frame) -> _Piece:
        change = self._change(phrase, frame)
        if change.removed:
            is_statement = phrase.kind in ("assignment", "any_assignment")
            return self._skip(phrase) if is_statement else self._truth(phrase, not change.dual)
        edits = frame.arguments.edits(phrase)
        first, last = phrase.parts[0], phrase.parts[-1]
        if change.relation:
            edits += self._put(first.end, last.start, change.relation)
        if change.term:
            edits = [edit for edit in edits if edit.start < last.start]
            edits += self._put(last.start, last.end, change.term)
        return _Piece(edits)

    def _use(
        self, use: Phrase, symbol: Symbol, body: Phrase, frame: _Frame, context: int
    ) -> _Piece:
        inside = _Frame((*frame.via, (use.start, use.end)), frame.arguments.for_use(symbol, use))
        is_program = symbol.sort == "program"
        piece = self._piece(body, inside, _ENCLOSED if is_program else _LOOSE)
        if inside.via not in self._changes.inlined:
            return replace(piece, edits=frame.arguments.edits(use), binding=_ATOM)
        text = self._spelled(body, piece)
        if not is_program:
            text = on_one_line(text)
            if piece.binding < min(context, _ATOM):
                text, piece = f"({text})", replace(piece, binding=_ATOM)
        return replace(piece, edits=self._put(use.start, use.end, text))

    # Formulas

    def _chain(self, phrase: Phrase, frame: _Frame) -> _Piece:
        """A whole run of `&`, of `|` or of statements."""
        binding, neutral = _CHAINS[phrase.kind], phrase.kind != "disjunction"
        items, rest = [], phrase
        while rest.kind == phrase.kind:
            items.append(rest.parts[0])
            rest = rest.parts[1]
        items.append(rest)
        pieces = [self._piece(item, frame, binding + (item is not rest)) for item in items]
        deciding = [i for i, piece in enumerate(pieces) if piece.constant is (not neutral)]
        kept = deciding[:1] or [i for i, p in enumerate(pieces) if p.constant is None] or [0]
        edits = self._thinned(items, kept) + [edit for i in kept for edit in pieces[i].edits]
        return _Piece(edits, None, binding) if kept[1:] else replace(pieces[kept[0]], edits=edits)

    def _implication(self, phrase: Phrase, frame: _Frame) -> _Piece:
        forward = phrase.kind == "implication"
        premise, conclusion = phrase.parts if forward else phrase.parts[::-1]
        assumed = self._piece(premise, frame, _OR)
        claimed = self._piece(conclusion, frame, _IMPLY)
        if assumed.constant or claimed.constant:
            return self._only(phrase, conclusion, claimed)
        if assumed.constant is False:
            return self._truth(phrase, True)
        return _Piece(assumed.edits + claimed.edits, None, _IMPLY if forward else _CONVERSE)

    def _equivalence(self, phrase: Phrase, frame: _Frame) -> _Piece:
        left, right = (self._piece(part, frame, _OR) for part in phrase.parts)
        if left.constant:
            return self._only(phrase, phrase.parts[1], right)
        if right.constant:
            return self._only(phrase, phrase.parts[0], left)
        return _Piece(left.edits + right.edits, None, _LOOSE)

    def _parentheses(self, phrase: Phrase, frame: _Frame, context: int) -> _Piece:
        (part,) = phrase.parts
        inner = self._piece(part, frame, _LOOSE)
        shrunk = inner.binding == _ATOM and part.kind in (*_CHAINS, "implication", "equivalence")
        if inner.constant is not None or (shrunk and context < _ENCLOSED):
            return self._only(phrase, part, inner)
        return _Piece(inner.edits)

    def _differential(self, phrase: Phrase, frame: _Frame) -> _Piece:
        """`(P)'`, in which nothing is tidied: equivalent formulas differ in their differentials."""
        edits, pending = [], list(phrase.parts)
        while pending:
            part = pending.pop()
            if part.kind in (*_CHAINS, "parentheses", "negation", "implication", "equivalence"):
                pending += part.parts
            else:
                edits += self._piece(part, frame, _ATOM).edits
        return _Piece(edits)

    def _quantified(self, phrase: Phrase, frame: _Frame) -> _Piece:
        variables, body = phrase.parts
        arguments = frame.arguments
        for variable in variables.parts:
            if variable.kind == "variable":
                arguments = arguments.under_quantifier(variable.parts[0].text)
        inner = self._piece(body, _Frame(frame.via, arguments), _ENCLOSED)
        if inner.constant is not None:
            return self._only(phrase, body, inner)
        return _Piece(arguments.edits(variables) + inner.edits)

    def _modality(self, phrase: Phrase, frame: _Frame) -> _Piece:
        program = self._piece(phrase.parts[0], frame, _LOOSE)
        post = self._piece(phrase.parts[1], frame, _ENCLOSED)
        # `[a]true` is no truth for a game, which can be lost at a test.
        settled = post.constant is (phrase.kind == "box") and not self._is_game(phrase.parts[0])
        if program.constant or settled:
            return self._only(phrase, phrase.parts[1], post)
        return _Piece(program.edits + post.edits)

    # Programs

    def _is_game(self, phrase: Phrase) -> bool:
        if phrase.kind == "program_name":
            symbol = self._scope.symbols.get(phrase.parts[0].text)
            return bool(symbol and symbol.body and self._is_game(symbol.body))
        return phrase.kind in _DUALS or any(map(self._is_game, phrase.parts))

    def _conditional(self, phrase: Phrase, frame: _Frame, context: int) -> _Piece:
        parentheses, *blocks = phrase.parts
        condition = self._piece(parentheses.parts[0], frame, _LOOSE)
        branches = [self._piece(block, frame, _ENCLOSED) for block in blocks]
        taken = {True: 0, False: 1, None: None}[condition.constant]
        if taken == len(blocks) or all(branch.constant for branch in branches):
            return self._skip(phrase, context)
        if taken is not None:
            return self._only(phrase, blocks[taken], branches[taken])
        edits = condition.edits + branches[0].edits
        if blocks[1:]:
            idle = branches[1].constant
            edits += self._put(blocks[0].end, phrase.end) if idle else branches[1].edits
        return _Piece(edits)

    def _annotated(self, phrase: Phrase, frame: _Frame, context: int) -> _Piece:
        """A loop or an ODE, with the annotation that it has or is to get."""
        written = phrase.parts[0] if phrase.kind == "annotated" else phrase
        if written.kind == "ode":
            piece = self._ode(written, frame, context)
        elif written.kind in ("loop", "demonic_loop"):
            piece = self._loop(written, self._change(phrase, frame), frame, context)
        else:
            piece = self._piece(written, frame, _ENCLOSED)
        edits = self._put(written.end, phrase.end)
        invariants = self._change(phrase, frame).invariants
        if piece.takes_annotation and invariants:
            edits.append(Edit(written.end, written.end, f"@invariant({', '.join(invariants)})"))
        elif piece.takes_annotation and written is not phrase:
            items = phrase.parts[2].parts
            pieces = [self._piece(item, frame, _LOOSE) for item in items]
            kept = [
                index
                for index, item in enumerate(items)
                if not pieces[index].constant and not self._is_dropped(item, frame)
            ]
            if kept:
                edits = self._thinned(items, kept) + [e for i in kept for e in pieces[i].edits]
        return replace(piece, edits=piece.edits + edits)

    def _loop(self, loop: Phrase, change: Change, frame: _Frame, context: int) -> _Piece:
        body = loop.parts[0]
        piece = self._piece(body, frame, _ENCLOSED)
        if piece.constant or change.removed:
            return self._skip(loop, context)
        if not change.once:
            return _Piece(piece.edits)
        if context == _LOOSE and body.kind == "group":
            body = body.parts[0]
        return self._only(loop, body, _Piece(piece.edits, takes_annotation=False))

    def _is_dropped(self, annotation: Phrase, frame: _Frame) -> bool:
        """Whether an annotation goes as a whole, whatever it is made of."""
        if self._change(annotation, frame).removed:
            return True
        return annotation.kind == "parentheses" and self._is_dropped(annotation.parts[0], frame)

    def _ode(self, phrase: Phrase, frame: _Frame, context: int) -> _Piece:
        system, *written = phrase.parts
        equations = system.parts
        kept = [i for i, part in enumerate(equations) if not self._change(part, frame).removed]
        domain = self._piece(written[0], frame, _AND) if written else _Piece([], True)
        if kept:
            edits = self._thinned(equations, kept)
            edits += [edit for i in kept for edit in frame.arguments.edits(equations[i])]
            rest = self._put(system.end, phrase.end - 1) if domain.constant else domain.edits
            return _Piece(edits + rest)
        if domain.constant:
            return self._skip(phrase, context)
        opening, closing = ("{?", ";}") if context == _ENCLOSED else ("?", ";")
        start, end = written[0].start, written[0].end
        test = Edit(start, end, opening + self._spelled(written[0], domain) + closing)
        return self._only(phrase, written[0], _Piece([test], takes_annotation=False))


def _ends_line(separator: str) -> bool:
    """Whether a line ends after the symbol in the text between two items."""
    _, _, _, end = next(tokens(Source("", separator), separator, 0))
    return has_newline(separator[end:])
