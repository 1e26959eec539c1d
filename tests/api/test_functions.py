import os

import pytest

import uapc

TWO_WAYS = "x>1 & x>2 & y=x -> y>0"
MILLION_SETS = " -> ".join(
    " & ".join(part.format(i) for i in range(20)) for part in ("x{0}>=1 & x{0}>=2", "x{0}>0")
)


def entry(text):
    return uapc.loads(text).entries[0]


def test_the_package_offers_the_api():
    assert set(uapc.api.__all__) <= set(dir(uapc))
    assert uapc.analyze is uapc.api.analyze
    assert not hasattr(uapc, "nothing")


def test_a_failed_proof_is_a_result():
    result = uapc.prove(entry("x=1 -> x>1"))
    assert (result.proved, result.status, result.countermodel) == (False, "unproved", {"x": "1"})


@pytest.mark.parametrize("job", [uapc.prove, uapc.analyze, uapc.apply, uapc.facts])
def test_bad_input_is_raised_with_its_place(job):
    with pytest.raises(uapc.InputError) as caught:
        job(entry('ArchiveEntry "e"\nProblem x> & End. End.'))
    assert (caught.value.line, caught.value.column) == (2, 12)


@pytest.mark.parametrize(
    "job",
    [
        uapc.apply,
        uapc.facts,
        uapc.instance_space,
        lambda e: list(uapc.sets(e)),
        lambda e: list(uapc.instances(e)),
        lambda e: uapc.why(e, "a1"),
    ],
)
def test_a_question_about_an_unproved_entry_has_no_answer(job):
    with pytest.raises(uapc.NoAnswer, match="not proved") as caught:
        job(entry("x>0"))
    assert caught.value.result.open_goal


def test_streams_give_what_analyze_does():
    result, stream = uapc.analyze(entry(TWO_WAYS)), uapc.sets(entry(TWO_WAYS))
    assert list(stream) == result.sets and stream.result.complete
    assert len(list(uapc.instances(entry(TWO_WAYS)))) == 16
    assert "Set 2" in uapc.render([result])


@pytest.mark.parametrize("closed", [True, False])
def test_a_stream_is_lazy_and_its_worker_ends_with_it(monkeypatch, closed):
    fork, children = os.fork, []

    def recording_fork():
        children.append(fork())
        return children[-1]

    monkeypatch.setattr(os, "fork", recording_fork)
    stream = uapc.sets(entry(MILLION_SETS), timeout=float("inf"))
    assert not children
    assert next(stream).certified
    if closed:
        stream.close()
    else:
        del stream
    with pytest.raises(ChildProcessError):
        os.waitpid(children[0], os.WNOHANG)


def test_analyze_all_keeps_the_order_and_goes_on_after_a_broken_entry():
    problems = (TWO_WAYS, "x>", "1>0")
    text = "".join(f'ArchiveEntry "e" Problem {problem} End. End.\n' for problem in problems)
    results = list(uapc.analyze_all(uapc.loads(text).entries, jobs=2))
    assert [len(result.sets) for result in results] == [2, 0, 1]
    assert results[1].input_error.line == 2


def test_apply_makes_or_refuses_single_changes():
    assert uapc.apply(entry(TWO_WAYS), mutate={"x>1": "R"}).strip() == "x>2 & y=x -> y>0"
    with pytest.raises(uapc.UapcError, match="no set admits"):
        uapc.apply(entry(TWO_WAYS), mutate={"a1": "R", "a2": "R"})


@pytest.mark.parametrize("form", ["text", "sarif", "html"])
def test_render_takes_the_generator_of_analyze_all(form):
    results = list(uapc.analyze_all(uapc.loads("x>0 & y>0 -> x>=0").entries))
    assert uapc.render(iter(results), form) == uapc.render(results, form)


def test_a_report_of_proving_alone_says_so():
    (entry,) = uapc.loads("1>0").entries
    assert "The proof was not analysed." in uapc.render([uapc.prove(entry)])


def test_an_archive_is_no_entry():
    with pytest.raises(TypeError, match="but got Archive"):
        uapc.analyze(uapc.loads("1>0"))
