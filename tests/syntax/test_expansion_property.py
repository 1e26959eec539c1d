"""Expanding nested definitions keeps the meaning that an interpreter gives them unexpanded.

Models are tuples. Variables range over the integers modulo 3, so that quantifiers, `x:=*` and
loops are decided exactly. An ODE takes one Euler step or none, and sets x'. Any fixed meaning
would do, since both sides get the same one: what is judged is which value each name reads.
"""

import random
from itertools import product

import pytest

from uapc.check import terms as t
from uapc.syntax.archive import loads

VARIABLES = ["x", "y"]
VALUES = range(3)
FORMATS = {
    "prime": "{}'",
    "+": "({}+{})",
    "=": "{}={}",
    "!": "!({})",
    "&": "({} & {})",
    "exists": "\\exists {} ({})",
    "box": "[{}]({})",
    ":=": "{}:={};",
    ":=*": "{}:=*;",
    "?": "?{};",
    ";": "{{{}}}{{{}}}",
    "++": "{{{} ++ {}}}",
    "loop": "{{{}}}*",
    "ode": "{{{}'={}}}",
    "program": "{};",
}


def text(node):
    if not isinstance(node, tuple):
        return str(node)
    kind, *parts = node
    if kind == "call":
        return f"{parts[0]}({','.join(map(text, parts[1:]))})"
    return FORMATS[kind].format(*map(text, parts))


class Generator:
    """Definitions `f…`, `p…` and `a…`, each of which may use the earlier ones."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.definitions = {}
        self.primes = seed % 3 == 0
        # Faults need one name in several roles, so every other model has a single variable.
        self.variables = VARIABLES[: 1 + seed % 2]
        for number, sort in enumerate("fappp"):
            count = 0 if sort == "a" else self.pick(0, 1, 1, 1, 2)
            parameters = self.random.sample([*self.variables, "u"], count)
            self.names = self.variables + parameters
            body = {"f": self.term, "a": self.program, "p": self.formula}[sort](self.pick(1, 1, 2))
            self.definitions[f"{sort}{number}"] = parameters, body
        self.names = self.variables
        self.problem = self.call("p", 0)

    def pick(self, *options):
        return self.random.choice(options)

    def call(self, start, depth):
        names = [name for name in self.definitions if name.startswith(start)]
        if not names:
            return None
        name = names[-1]
        return ("call", name, *(self.term(depth) for _ in self.definitions[name][0]))

    def term(self, depth):
        kind = self.pick("name", "name", "name", "number", "+", "call") if depth else "name"
        if kind == "+":
            return ("+", self.term(depth - 1), self.term(depth - 1))
        if kind == "number":
            return self.pick(*VALUES)
        return (kind == "call" and self.call("f", depth - 1)) or self.pick(*self.names)

    def formula(self, depth):
        kinds = ["!", "&", *["exists", "box"] * 2] if depth else ["=", "call", "call", "call"]
        kind = self.pick(*kinds)
        if kind in "!&":
            return (kind, *(self.formula(depth - 1) for _ in range(1 + (kind == "&"))))
        if kind == "exists":
            return (kind, self.pick(*self.variables), self.formula(depth - 1))
        if kind == "box":
            return (kind, self.program(depth - 1), self.formula(depth - 1))
        left = self.term(1)
        if self.primes and self.pick(True, False):
            left = ("prime", self.pick(*self.names))
        return (kind == "call" and self.call("p", 0)) or ("=", left, self.term(1))

    def program(self, depth):
        kind = self.pick(":=", ":=", ":=*", "ode", "program", *[";", "++", "loop", "?"] * depth)
        variable = self.pick(*self.variables)
        if kind in (";", "++", "loop"):
            return (kind, *(self.program(depth - 1) for _ in range(1 + (kind != "loop"))))
        if kind == "?":
            return (kind, self.formula(depth - 1))
        if kind == "program" and "a1" in self.definitions:
            return (kind, "a1")
        if kind == ":=*":
            return (kind, variable)
        if kind == "ode":
            return (kind, variable, self.term(1))
        return (":=", variable + "'" * (self.primes and self.pick(0, 0, 1)), self.term(1))

    def archive(self):
        lines = []
        for name, (parameters, body) in self.definitions.items():
            head = f"{name}({','.join('Real ' + parameter for parameter in parameters)})"
            forms = {"f": f"Real {head} = %s;", "p": f"Bool {head} <-> %s;"}
            lines.append(forms.get(name[0], f"HP {name} ::= {{%s}};") % text(body))
        variables = "ProgramVariables Real x, y; End."
        return f"Definitions {' '.join(lines)} End. {variables} Problem {text(self.problem)} End."


def changes(node, name):
    """Whether the text of a body writes or differentiates a name."""
    if not isinstance(node, tuple):
        return False
    own = node[0] in (":=", ":=*", "ode", "prime") and node[1].rstrip("'") == name
    return own or any(changes(part, name) for part in node[1:])


class Interpreter:
    """`given` maps a parameter to its value, its differential, and the variable it still is."""

    def __init__(self, definitions):
        self.definitions = definitions

    def enter(self, call, state, given):
        parameters, body = self.definitions[call[1]]
        values = [self.value(argument, state, given) for argument in call[2:]]
        pairs = zip(parameters, values, strict=True)
        return body, state, {p: v for p, v in pairs if not (v[2] == p and changes(body, p))}

    def value(self, term, state, given):
        if isinstance(term, int):
            return term, 0, None
        if isinstance(term, str):
            return given.get(term) or (state[term], state.get(term + "'", 0), term)
        if term[0] == "call":
            return self.value(*self.enter(term, state, given))
        values = [self.value(part, state, given) for part in term[1:]]
        if term[0] == "prime":
            return values[0][1], 0, None
        return (values[0][0] + values[1][0]) % 3, (values[0][1] + values[1][1]) % 3, None

    def write(self, name, value, state, given):
        kept = {p: (*v[:2], v[2] if v[2] != name else None) for p, v in given.items() if p != name}
        return {**state, name: value}, kept

    def runs(self, program, state, given):
        kind, *parts = program
        if kind == "program":
            return [(end, given) for end, _ in self.runs(self.definitions[parts[0]][1], state, {})]
        if kind == ":=":
            return [self.write(parts[0], self.value(parts[1], state, given)[0], state, given)]
        if kind == ":=*":
            return [self.write(parts[0], value, state, given) for value in VALUES]
        if kind == "ode":
            start, rate = (self.value(part, state, given)[0] for part in parts)
            state = {**state, parts[0] + "'": rate}
            return [self.write(parts[0], (start + n * rate) % 3, state, given) for n in (0, 1)]
        if kind == "?":
            return [(state, given)] if self.holds(parts[0], state, given) else []
        if kind == "++":
            return self.runs(parts[0], state, given) + self.runs(parts[1], state, given)
        if kind == ";":
            middles = self.runs(parts[0], state, given)
            return [end for middle in middles for end in self.runs(parts[1], *middle)]
        reached = [(state, given)]
        for start in reached:
            reached += [end for end in self.runs(parts[0], *start) if end not in reached]
        return reached

    def holds(self, formula, state, given):
        kind, *parts = formula
        if kind == "call":
            return self.holds(*self.enter(formula, state, given))
        if kind == "=":
            return self.value(parts[0], state, given)[0] == self.value(parts[1], state, given)[0]
        if kind == "exists":
            return any(self.holds(parts[1], *self.write(parts[0], v, state, given)) for v in VALUES)
        if kind == "box":
            return all(self.holds(parts[1], *end) for end in self.runs(parts[0], state, given))
        return all(self.holds(part, state, given) for part in parts) != (kind == "!")


def as_tuple(node):
    if isinstance(node, t.Var):
        return ("prime", node.name[:-1]) if node.name.endswith("'") else node.name
    if isinstance(node, t.Num):
        return int(node.value)
    if isinstance(node, t.ODE):
        return ("ode", node.equations[0].var, as_tuple(node.equations[0].term))
    kinds = {t.Differential: "prime", t.BinOp: "+", t.Cmp: "=", t.Not: "!", t.And: "&"}
    kinds |= {t.Exists: "exists", t.Box: "box", t.Assign: ":=", t.AssignAny: ":=*", t.Test: "?"}
    kinds |= {t.Seq: ";", t.Choice: "++", t.Loop: "loop"}
    variable = [node.var] if isinstance(node, t.Statement | t.Quantifier) else []
    return (kinds[type(node)], *variable, *map(as_tuple, node.parts))


def judge(seed):
    """The expanded problem, or None if it was refused."""
    model = Generator(seed)
    entry = loads(model.archive()).entries[0]
    if entry.error is not None:
        assert "capture" in entry.error.message or "must be given" in entry.error.message
        return None
    expanded, interpreter = as_tuple(entry.problem), Interpreter(model.definitions)
    for x, y in product(VALUES, VALUES):
        state = {"x": x, "y": y, "x'": (y + 1) % 3, "y'": (x + y) % 3}
        meant = interpreter.holds(model.problem, state, {})
        assert interpreter.holds(expanded, state, {}) == meant, (model.archive(), state)
    return entry.problem


@pytest.mark.parametrize("first", range(0, 1200, 300))
def test_expansion_keeps_the_meaning(first):
    accepted = [problem for seed in range(first, first + 300) if (problem := judge(seed))]
    renamed = [problem for problem in accepted if problem.writes & t.mask("x_0", "y_0")]
    assert len(accepted) > 150
    assert len(renamed) > 20
