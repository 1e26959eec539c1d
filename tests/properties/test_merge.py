"""The laws of merge, as the ASP rules compute it."""

import clingo
from hypothesis import given
from hypothesis import strategies as st

from tests.properties.models import seeded
from uapc.analysis.connected_labels import leaders
from uapc.analysis.search.program import RULES

LABELS = ["a1", "a2", "a3", "a4"]


@st.composite
def label_sets(draw):
    levels = st.sampled_from(["id", "ge", "le", "r"])
    bounds = draw(st.dictionaries(st.sampled_from(LABELS), levels, min_size=1))
    member = st.sampled_from(sorted(bounds))
    return bounds, draw(st.lists(st.tuples(member, member), max_size=2))


def evaluate(sets, program, *names):
    """Each named set as its levels and its fused groups."""
    control = clingo.Control(["--warn=none"])
    for name in ("levels", "lattice", "meet", "merge", "discard"):
        control.load(str(RULES / f"{name}.lp"))
    facts = [f"offers({label},(ge;le;r))." for label in LABELS]
    facts += [f"reports({name})." for name in names]
    for name, (bounds, fused) in sets.items():
        facts += [f"has({name},{x}). bounds({name},{x},{m})." for x, m in bounds.items()]
        facts += [f"fuses({name},{x},{y})." for x, y in fused]
    control.add("base", [], "".join(facts) + program)
    control.ground([("base", [])])

    def rows(predicate, name):
        found = control.symbolic_atoms.by_signature(predicate, 3)
        found = [[str(argument) for argument in atom.symbol.arguments] for atom in found]
        return sorted(tuple(row[1:]) for row in found if row[0] == name)

    return [(rows("level", name), leaders(LABELS, rows("fuses", name))) for name in names]


@seeded(40)
@given(label_sets(), label_sets(), label_sets())
def test_merge_is_commutative_associative_and_idempotent(a, b, c):
    program = """merges(ab,(a;b)). merges(ba,(b;a)). merges(bc,(b;c)).
        merges(ab_c,(ab;c)). merges(a_bc,(a;bc)). merges(copy,a). merges(aa,(a;copy))."""
    names = "ab", "ba", "ab_c", "a_bc", "aa", "a"
    ab, ba, ab_c, a_bc, aa, alone = evaluate({"a": a, "b": b, "c": c}, program, *names)
    assert (ab, ab_c, aa) == (ba, a_bc, alone)
    assert [label for label, _ in ab_c[0]] == sorted({*a[0], *b[0], *c[0]})


def test_merge_meets_and_discard_keeps_what_was_fused():
    a = {"a1": "r", "a2": "r", "a4": "ge"}, [("a1", "a2")]
    b = {"a2": "r", "a3": "le", "a4": "le"}, [("a2", "a3")]
    program = "merges(ab,(a;b)). discards(rest,ab). drops(rest,a2)."
    ((found, groups),) = evaluate({"a": a, "b": b}, program, "rest")
    assert found == [("a1", "le"), ("a3", "le"), ("a4", "id")]
    assert groups == {"a1": "a1", "a2": "a2", "a3": "a1", "a4": "a4"}
