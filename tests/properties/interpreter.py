"""Models as plain tuples, and a bounded interpreter for them. It imports nothing from uapc.

Loops, ODEs and `x:=*` get only some of their runs, so they may stand only where the opponent
chooses: a state that this interpreter finds false is then a real counterexample.
"""

import operator
from fractions import Fraction
from itertools import count, product

VARIABLES = "xyz"
VALUES = [Fraction(n, 2) for n in (-5, -2, -1, 0, 1, 2, 4, 7)]
TIMES = [Fraction(0), Fraction(1, 2), Fraction(3)]
ROUNDS = 2
OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}
COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
COMPUTE = {"+": operator.add, "-": operator.sub, "*": operator.mul}
FORMATS = {
    "true": "true",
    "if": "if ({}) {{{}}} else {{{}}}",
    "!": "!({})",
    "box": "[{}]({})",
    "diamond": "<{}>({})",
    ":=": "{}:={};",
    ":=*": "{}:=*;",
    "?": "?{};",
    ";": "{{{}}}{{{}}}",
    "++": "{{{} ++ {}}}",
    "dual": "{{{}}}^@",
    "loop": "{{{}}}*@invariant({})",
    "'=": "{}'={}",
}


def text(node):
    if not isinstance(node, tuple):
        return f"({node})" if isinstance(node, int) and node < 0 else str(node)
    kind, *parts = node
    if kind == "ode":
        return f"{{{', '.join(map(text, parts[1:]))} & {text(parts[0])}}}"
    form = FORMATS.get(kind, f"{{}} {kind} {{}}" if kind in COMPARE else f"({{}} {kind} {{}})")
    return form.format(*map(text, parts))


def mutate(model, choices, terms):
    """The model with its atoms, counted in reading order, at the levels that `choices` names."""
    labels = (f"a{n}" for n in count(1))

    def atom(node, dual):
        kind, *parts = node
        label = next(labels)
        level = choices.get(label, "id")
        if level == "id":
            return node
        if level == "r":
            idle = {"'=": ("'=", parts[0], 0), ":=": ("?", ("true",)), ":=*": ("?", ("true",))}
            return idle.get(kind, ("!", ("true",)) if dual else ("true",))
        if level == "any":
            return (":=*", parts[0])
        if kind == ":=":
            return (kind, parts[0], terms[label])
        kind = OPPOSITE[kind] if dual else kind
        op = {"ge": ">=", "le": "<=", "ne": "!=", "term": "<=" if "<" in kind else ">="}[level]
        right = terms[label] if level == "term" else parts[1]
        return (OPPOSITE[op] if dual else op, parts[0], right)

    def condition(node, dual):
        kind, *parts = node
        if kind in COMPARE:
            return atom(node, dual)
        duals = {"!": [not dual], "|": [True, True], "->": [False, True]}.get(kind, [False, False])
        return (kind, *map(condition, parts, duals))

    def go(node, sign, assumed):
        """`sign` is 1 for what is claimed, -1 for what is assumed, and 0 for both."""
        kind, *parts = node
        if kind in (*COMPARE, ":=", ":=*", "'=", "true"):
            return atom(node, assumed and sign == 1)
        if kind == "ode":
            equations = [atom(equation, False) for equation in parts[1:]]
            return ("ode", go(parts[0], sign, sign == -1), *equations)
        if kind == "loop":
            return ("loop", go(parts[0], sign, assumed), parts[1])
        if kind == "if":
            return ("if", condition(parts[0], False), *(go(p, sign, assumed) for p in parts[1:]))
        first, *rest = parts
        assumed = sign == -1 if kind == "?" else assumed
        sign = 0 if kind == "<->" else sign
        flipped = -sign if kind in ("!", "->", "box", "dual") else sign
        first = go(first, flipped, assumed or (kind == "->" and sign == 1))
        return (kind, first, *(go(part, sign, assumed) for part in rest))

    return go(model, 1, False)


def value(term, state):
    if isinstance(term, tuple):
        return COMPUTE[term[0]](value(term[1], state), value(term[2], state))
    return state[term] if isinstance(term, str) else term


def flow(equations, state, time):
    """Exact where each rate is linear and reads only variables whose own rate is constant."""
    halfway = {**state, **{x: state[x] + value(e, state) * time / 2 for _, x, e in equations}}
    return {**state, **{x: state[x] + value(e, halfway) * time for _, x, e in equations}}


def ends(step, state):
    """The states in which a statement, a test or an ODE can end."""
    kind, *parts = step
    if kind == ":=":
        return [{**state, parts[0]: value(parts[1], state)}]
    if kind == ":=*":
        return [{**state, parts[0]: number} for number in VALUES[::2]]
    if kind == "?":
        return [state] if holds(parts[0], state) else []
    # The domains are half-lines of a variable with a constant rate, so the ends decide.
    later = [flow(parts[1:], state, time) for time in TIMES] if holds(parts[0], state) else []
    return [end for end in later if holds(parts[0], end)]


def wins(game, state, goal, ours, rounds=ROUNDS):
    """Whether we can end in a state that meets the goal, if the choices are `ours` or are not."""
    kind, *parts = game
    best = any if ours else all
    if kind == "dual":
        return wins(parts[0], state, goal, not ours)
    if kind == ";":
        return wins(parts[0], state, lambda middle: wins(parts[1], middle, goal, ours), ours)
    if kind == "if":
        return wins(parts[1] if holds(parts[0], state) else parts[2], state, goal, ours)
    if kind == "++":
        return best(wins(part, state, goal, ours) for part in parts)
    if kind != "loop":
        return best(map(goal, ends(game, state)))
    stop = goal(state)
    if stop == ours or not rounds:
        return stop
    return wins(parts[0], state, lambda end: wins(game, end, goal, ours, rounds - 1), ours)


def holds(formula, state):
    kind, *parts = formula
    if kind in COMPARE:
        return COMPARE[kind](value(parts[0], state), value(parts[1], state))
    if kind in ("box", "diamond"):
        return wins(parts[0], state, lambda end: holds(parts[1], end), kind == "diamond")
    if kind in ("true", "!"):
        return kind == "true" or not holds(parts[0], state)
    left = holds(parts[0], state)
    if kind == "<->":
        return left == holds(parts[1], state)
    if kind == "&":
        return left and holds(parts[1], state)
    return left == (kind == "|") or holds(parts[1], state)


def counterexample(formula):
    states = (dict(zip(VARIABLES, v, strict=True)) for v in product(VALUES, repeat=len(VARIABLES)))
    return next((state for state in states if not holds(formula, state)), None)
