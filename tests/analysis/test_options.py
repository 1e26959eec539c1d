import pytest

from tests.support import all_sets, analysis_of
from uapc.analysis.labels.labelling import label_problem
from uapc.analysis.questions.reasons import unmet_requirements
from uapc.errors import InputError
from uapc.syntax.archive import loads
from uapc.syntax.parser import parse_formula

SPARE = "x>0 & y=0 -> [?z>1;x:=x+1;]x>0"
ONE_OR_TWO = "x>=1 & x>=y & y>=1 -> x>0"


def kinds(text):
    return [(atom.text, atom.kind) for atom in label_problem(parse_formula(text)).atoms]


def test_kinds_follow_polarity():
    assert kinds("!(p>0) & (q>0 <-> r>0) -> [?a>0;{x'=1 & b>0}]<?c>0;x:=*;>!(d>0)") == [
        ("p>0", "assumption"),
        ("q>0", "goal"),
        ("r>0", "goal"),
        ("a>0", "test"),
        ("x'=1", "ode"),
        ("b>0", "domain"),
        ("c>0", "goal"),
        ("x:=*", "assignment"),
        ("d>0", "assumption"),
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [{"a1": "ge", "a2": "r", "a3": "r"}]),
        ({"keep": "a2", "cap": {"a3": "id"}}, [{"a1": "ge"}]),
        ({"keep": ("a1", "test")}, [{"a2": "r"}]),
        ({"keep": ("y = 0", "x := x+1")}, [{"a1": "ge", "a3": "r"}]),
        (
            {"cap": (("a2", "G"), ("a3", "id"))},
            [{"a1": "ge", "a2": "ge"}, {"a1": "ge", "a2": "le"}],
        ),
        ({"open_goals": True}, [{"a1": "ge", "a2": "r", "a3": "r", "a5": "r"}]),
    ],
)
def test_the_input_set(options, expected):
    assert all_sets(analysis_of(SPARE, **options)) == expected


@pytest.mark.parametrize(
    ("problem", "atom", "term", "text"),
    [
        ("x>100 -> [x:=x-3;]x>=0", "a1", "3", "x>=3"),
        ("x>100 -> [x:=x-3;]x>=0", "a1", "2", None),
        ("x>100 -> [x:=x-3;]x>=0", "a1", "200", "x>=200"),
        ("x>100 -> [x:=x-3;]x>=0", "a1", "w", None),
        ("x<0 -> x<=5", "x<0", "5", "x<=5"),
        ("x>=0 -> [x:=x+1;]x>0", "a2", "x+2", "x:=x+2"),
        ("x>=0 -> [x:=x+1;]x>0", "a2", "x-2", None),
        ("v=0 -> [a:=1;{v'=a}]v>=0", "a2", "b^2", "a:=b^2"),
        ("x>=5 -> [{x:=x+1;}*@invariant(x>=5)]x>=1", "a1", "1", "x>=1"),
    ],
)
def test_the_users_term(problem, atom, term, text):
    analysis = analysis_of(problem, generalize=((atom, term),))
    found = {m.text for one in analysis.sets() for m in one.mutations if m.choice == "term"}
    assert found == ({text} if text else set())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": ("a9",)}, r'no atom "a9"; the nearest are a5 \(x>0\), a4'),
        ({"keep": ("h1",)}, 'no atom "h1"; the nearest are a1'),
        ({"keep": ("y=1",)}, r"the nearest are a2 \(y=0\)"),
        ({"generalize": (("a1", "3+"),)}, "is no term for .* the nearest are a1"),
        ({"generalize": (("a1", "x'"),)}, "differential symbol"),
        ({"cap": (("a1", "X"),)}, "not one of id, G, R"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        analysis_of(SPARE, **options)


def test_a_term_takes_a_declared_root_for_the_usual_one():
    (entry,) = loads("Definitions Real sqrt(Real u); End. Problem x>9 -> x>0 End.").entries
    (found,) = analysis_of(entry, generalize=(("a1", "sqrt(4)"),)).sets()
    assert found.formula == "x>=sqrt(4) -> x>0"


def test_a_disequation_takes_no_term():
    with pytest.raises(InputError, match="takes no term"):
        analysis_of("x!=0 -> x^2>0", generalize=(("a1", "1"),))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [{"a1": "r"}, {"a2": "r", "a3": "r"}]),
        ({"most_removals": True}, [{"a2": "r", "a3": "r"}]),
        ({"weights": (("a1", 3),)}, [{"a1": "r"}]),
        ({"weights": (("a1", 2),)}, [{"a1": "r"}, {"a2": "r", "a3": "r"}]),
        ({"weights": (("assumption", 0), ("a1", 1))}, [{"a1": "r"}]),
        ({"require": (("a3", "R"),)}, [{"a2": "r", "a3": "r"}]),
    ],
)
@pytest.mark.parametrize("encoding", ["flat", "eager", "optimize", "propagator"])
def test_preferences(options, expected, encoding):
    analysis = analysis_of(ONE_OR_TWO, encoding=encoding, **options)
    assert all_sets(analysis) == expected
    assert unmet_requirements(analysis) == []


def test_requirements_that_no_set_meets_get_a_reason():
    together = analysis_of(ONE_OR_TWO, require=(("a1", "R"), ("a2", "R")))
    assert all_sets(together) == []
    (reason,) = unmet_requirements(together)
    assert "cannot all change" in reason.message
    assert reason.countermodel
    (reason,) = unmet_requirements(analysis_of(SPARE, require=(("a1", "R"),)))
    assert (reason.label, reason.cause) == ("a1", "leaf")
