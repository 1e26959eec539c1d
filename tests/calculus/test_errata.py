"""Each erratum of docs/calculus.md: what goes wrong under the wording of the paper."""

import shutil

import pytest

from tests.calculus.harness import (
    ASSIGN,
    ASSUME,
    ID,
    QE,
    SPLIT,
    analysis_by,
    check_sets,
    equation,
    goal_after,
    proof_by,
)
from tests.support import ROOT
from uapc import kernel as k
from uapc.analysis import levels
from uapc.analysis.options import CALCULI, Options
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.questions.proof_view import proof_with_sets
from uapc.analysis.replay.certification import ReplayFailed, replay_instance
from uapc.analysis.search.program import RULES
from uapc.proving.prover import prove, prove_formula
from uapc.syntax.archive import load
from uapc.syntax.parser import parse_formula as formula
from uapc.syntax.printer import show

FUSING = "fuses(step(N),L,K) :- matches(N,L,K), not by_da(N)."
CLASHES = "denies(step(N),L,M) :- clash(N,L,M,_), not by_da(N)."
STOPS = 'pins(N,L,"stops a substitution at it") :- stops_at(N,L), paper.'
RENAMES = 'pins(N,L,"renames the variable that it writes") :- renames(N,L), paper.'
SUBSTITUTES = 'pins(N,L,"uses the value that it gives") :- substitutes(N,L), paper.'
RELIES = "pins(N,L,Why) :- relies_on(N,L,Why), not by_da(N)."


def admits(analysis, instance):
    """Whether the rules and DA admit an instance, before replay has had its say."""
    search = analysis.search
    taken = {(search.fused_with[a.label], instance.get(a.label, "id")) for a in analysis.atoms}
    if len(dict(taken)) < len(taken):
        return False  # it mutates fused atoms differently
    sets = (search.admitted(answer) for answer in search.answers())
    return any(all(level in found[label] for label, level in instance.items()) for found in sets)


@pytest.fixture
def refute_wording(tmp_path):
    """Check that a copy of rules/, with some rules left out or added, admits a bad instance."""

    def check(problem, steps, instance, without=(), adding="", **options):
        folder = shutil.copytree(RULES, tmp_path / "rules")
        texts = {path: path.read_text("utf-8") for path in folder.glob("*.lp")}
        for rule in without:
            (path,) = (path for path, text in texts.items() if rule in text)
            texts[path] = texts[path].replace(rule, "")
        for path, text in {**texts, folder / "wording.lp": adding}.items():
            path.write_text(text, "utf-8")
        worded = analysis_by(problem, *steps, calculus="uapc", rules=str(folder), **options)
        assert admits(worded, instance)
        with pytest.raises(ReplayFailed):
            replay_instance(worded.labelled, instance)
        options.pop("encoding", None)
        for calculus in CALCULI:
            ours = analysis_by(problem, *steps, calculus=calculus, **options)
            assert not admits(ours, instance)
            assert all(found.certified for found in ours.sets())
        return show(levels.mutated(worded.labelled.problem.formula, instance))

    return check


def is_false_at(state, claim):
    return prove_formula(formula(f"{state} -> !({claim})")).proof is not None


def test_1_the_parachute_needs_what_the_paper_removes():
    (entry,) = load(ROOT / "examples/parachute.kyx").entries
    analysis = Analysis(prove(entry).proof, Options(calculus="uapc"), entry.scope)
    (found,) = analysis.sets(limit=1)
    for label in ("a2", "a4", "a10", "a13", "a18"):
        assert "r" not in found.admitted[label]
        with pytest.raises(ReplayFailed):
            replay_instance(analysis.labelled, {label: "r"})
    assert "r" in found.admitted["a12"]


def test_2_removing_a_write_frees_a_variable_that_v_needs_bound(refute_wording):
    problem, steps = "[x:=2;]x>0 -> [x:=-1;][x:=2;]x>0", (ASSUME, k.axiom(1, (), "v"), ID)
    bad = refute_wording(problem, steps, {"a1": "r", "a4": "r"}, without=[CLASHES])
    assert is_false_at("x=1", bad)


def test_2_removing_a_write_lets_a_substitution_go_on(refute_wording):
    problem, steps = "[x:=-1+2;]x>0 -> [x:=-1;][x:=x+2;]x>0", (ASSUME, ASSIGN, ID)
    bad = refute_wording(problem, steps, {"a1": "r", "a4": "r"}, without=[CLASHES, STOPS, RELIES])
    assert is_false_at("x=1", bad)


def test_2_removing_a_renamed_write_undoes_the_renaming(refute_wording):
    problem, steps = "[y:=1;]y>0 -> [x:=1;]x>0", (ASSUME, k.rename_bound(1, (), "y"), ID)
    bad = refute_wording(problem, steps, {"a1": "r", "a3": "r"}, without=[CLASHES, RENAMES])
    assert is_false_at("y=1 & x=0", bad)


def test_2_a_users_term_can_make_context_lose_its_value(refute_wording):
    problem = "y>=0 -> [x:=x+1;]y>=0"
    steps, instance = (ASSUME, k.generalize(1, (-1,)), ID), {"a1": "term", "a3": "term"}
    options = {"generalize": (("y>=0", "x"),), "open_goals": True}
    bad = refute_wording(problem, steps, instance, without=[CLASHES], **options)
    assert is_false_at("x=0 & y=0", bad)


def test_3_one_equation_of_a_system_feeds_the_domain(refute_wording):
    problem = "x=0 & y=0 -> [{x'=1, y'=1 & x<=1}]y<=1"
    steps = (k.solve(1, (1,), ("x", "y"), "t", "s"), *[k.assign(1, (1, 0, 1, 1))] * 2)
    bad = refute_wording(problem, steps, {"a3": "r"}, without=[SUBSTITUTES])
    assert is_false_at("x=0 & y=0", bad)


def test_4_the_copies_of_the_domain_in_di_go_together(refute_wording):
    problem = "(x>0 -> [{x'=1 & x>0}](0>=x)') -> ([{x'=1 & x>0}]0>=x <-> [?x>0;]0>=x)"
    apart = """domain_copy(a3; a6).
        fuses(step(N),L,K) :- matches(N,L,K), not domain_copy(K).
        fuses(step(0),a3,a6)."""
    steps, instance = (k.close_axiom(1, "ode_invariant"),), {"a3": "r", "a6": "r"}
    bad = refute_wording(problem, steps, instance, [FUSING, CLASHES], apart, open_goals=True)
    assert is_false_at("x=0", bad.replace("(0>=x)'", "0>=1"))


def test_5_ctl_leaves_the_claim_to_be_proved():
    root = goal_after("x+1=x+1 -> false", ASSUME, k.equal_contexts(-1, formula("x=x")), QE)
    (rest,) = root.open_goals()
    assert str(rest.sequent) == "==> false"
    with pytest.raises(k.NotValid):
        rest.apply(QE)


@pytest.mark.parametrize("calculus", CALCULI)
def test_6_the_equation_of_an_assignment_is_not_the_assignment(calculus):
    # With the label of x:=1 on the equation, R would give the first formula and promise the second.
    assert proof_by(r"\forall x (true -> x!=1) -> false").nodes
    assert is_false_at("x=0", "[?true;]x!=1 -> false")
    for problem, step in [
        ("[x:=1;]x!=1 -> false", k.assign_quantified(1, (0,))),
        ("<x:=1;>x=1", k.assign_quantified(1, ())),
        ("<x:=1;>x=1", k.assign_equation(1, "x_0")),
    ]:
        check_sets(analysis_by(problem, step, calculus=calculus), "")


def test_7_discarding_the_replaced_formula_forgets_that_it_is_needed(refute_wording):
    steps = (ASSUME, k.congruence(-1, (), formula("1<x")))
    discard = "drops(out(N),a1) :- step(N,congruence)."
    bad = refute_wording("x>1 -> x>0", steps, {"a1": "r"}, adding=discard, encoding="nodes")
    assert is_false_at("x=0", bad)


@pytest.mark.parametrize(
    ("problem", "steps"),
    [
        ("x>0 -> x+0>0", [k.equal_terms(1, (), formula("x=x+0"))]),
        ("x>0 -> [{x'=1 & x>0}]x>0", [k.dc(1, formula("0<x")), k.dw(1), QE, k.dw(1)]),
        ("x>0 -> [x:=1;]y>=y", [k.generalize(1)]),
    ],
    ids=["CQR", "dC", "GVR"],
)
def test_7_an_output_set_has_the_labels_of_the_conclusion_and_no_fresh_ones(problem, steps):
    analysis = analysis_by(problem, ASSUME, *steps, calculus="uapc")
    assert list(proof_with_sets(analysis)[1].output) == [atom.label for atom in analysis.atoms]


@pytest.mark.parametrize(
    ("program", "induction"),
    [
        ("{x:=x+c;}*", lambda keep: (k.loop(1, formula("x>=0"), keep), QE, QE, ASSIGN)),
        ("{x'=c}", lambda keep: (k.di(1, keep), QE, ASSIGN)),
    ],
    ids=["loop", "dI"],
)
def test_8_induction_keeps_constant_assumptions(program, induction):
    problem = f"c>0 & x>=0 -> [{program}]x>=0"
    with pytest.raises(k.NotValid):
        proof_by(problem, ASSUME, SPLIT, *induction(()))
    check_sets(analysis_by(problem, ASSUME, SPLIT, *induction((-1,)), calculus="uapc"), "a1:ge")


def test_9_a_ghost_is_quantified_and_has_no_singularity():
    # y=1/x solves the ghost and cannot pass x=0, so with it no run would get there.
    problem, ghost = "x=-1 -> [{x'=1}]x<0", equation("y'=-y/x")
    assert is_false_at("x=-1", problem)
    with pytest.raises(k.Refused, match="singular"):
        goal_after(problem, ASSUME, k.ode_ghost(1, (), ghost))
    extended, defined = goal_after(problem, ASSUME, k.dg(1, ghost)).open_goals()
    assert show(extended.sequent[1]).startswith(r"\exists y")
    with pytest.raises(k.NotValid):
        defined.apply(QE)


def test_10_g_does_nothing_to_a_predicate_but_does_to_what_replaces_it(refute_wording):
    general = (formula("p(x)"),)
    steps = (ASSUME, k.uniform_substitution(general, general, general, (formula("x>0"),)))
    # G leaves p(x) as it is, so DA admits it, and the paper hands that level on to x>0.
    only_g = "denies(step(N),L,r) :- matches(N,_,L)."
    bad = refute_wording("x>0 -> x>0", steps, {"a1": "ge"}, [FUSING], only_g)
    assert is_false_at("x=0", bad)


def test_10_a_weaker_premise_of_ctr_says_nothing_about_its_context(refute_wording):
    assert proof_by("x+0>=x-1").nodes
    steps = (k.equal_contexts(1, formula("x+0=x")),)
    options = {"generalize": (("a1", "x-1"),), "open_goals": True}
    bad = refute_wording("-(x+0)=-x", steps, {"a1": "term"}, without=[CLASHES], **options)
    assert is_false_at("x=1", bad)


@pytest.mark.parametrize("calculus", CALCULI)
def test_11_g_of_a_derivative_is_not_the_derivative_of_g(calculus):
    # The leaf is c=0 ⊢ c=0, where G on the text of both sides would hold.
    assert is_false_at("x=0 & y=1 & c=1", "x!=y & c>=0 -> [{x'=c}]x!=y")
    steps = (ASSUME, SPLIT, k.di(1, (-2,)), QE, ASSIGN)
    analysis = analysis_by("x!=y & c=0 -> [{x'=c}]x!=y", *steps, calculus=calculus, open_goals=True)
    found = list(analysis.sets())
    assert found
    assert not any("ge" in one.admitted["a2"] for one in found)


def test_12_di_needs_a_postcondition_over_the_variables_of_the_ode():
    # Where y' happens to be 1, (y>=x)' holds throughout, and yet x passes y.
    assert is_false_at("x=0 & y=0", "[{x'=1}]y>=x")
    with pytest.raises(k.Refused, match="no variable of the ODE"):
        goal_after("y'=1 & y>=x -> [{x'=1}]y>=x", ASSUME, k.axiom(1, (), "ode_invariant"))


def test_13_the_quotient_axiom_needs_a_divisor_that_is_not_zero():
    # By c′ the left side is 0, so the axiom would give the unspecified 0/0 a value.
    claim = "(1/0)'=((1)'*0-1*(0)')/0^2"
    with pytest.raises(k.NotValid):
        proof_by(claim, k.differentiate(1, (), "constant"))
    with pytest.raises(k.NotValid):
        proof_by(claim, k.differentiate(1, (), "quotient"))
