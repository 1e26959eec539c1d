"""The report in headless Chromium, opened as a local file."""

import shutil
from dataclasses import replace

import pytest

import uapc
from uapc.analysis.results import ProofNode
from uapc.report.html import render
from uapc.report.result import EntryResult
from uapc.syntax.archive import loads

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 120_000
TWO_WAYS = "two ways to the same fact"


@pytest.fixture(scope="module")
def tab():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        page = browser.new_page(offline=True)
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens a report. An error in the page, or a request for anything else, fails the test."""
    file, trouble = tmp_path / "report.html", []
    listeners = {
        "pageerror": lambda error: trouble.append(error),
        "console": lambda message: trouble.append(message.text),
        "request": lambda request: request.url == file.as_uri() or trouble.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_report(*results):
        file.write_text(render(results), "utf-8")
        tab.emulate_media(color_scheme="light")
        tab.goto(file.as_uri())
        return tab

    yield open_report
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []


def states(scope):
    return scope.locator(".mark").evaluate_all("marks => marks.map(m => m.dataset.state)")


def style(locator, name, pseudo=None):
    script = "(node, [name, pseudo]) => getComputedStyle(node, pseudo)[name]"
    return locator.evaluate(script, [name, pseudo])


def test_the_switch_changes_the_marks_and_the_reason(show, cases):
    page = show(cases[TWO_WAYS])
    assert states(page) == ["R", "G", "G", "claim"]
    page.locator(".mark", has_text="x>1").click()
    expect(page.locator(".verdict")).to_contain_text("can go")
    page.get_by_role("radio", name="Set 2").check()
    assert states(page) == ["G", "R", "G", "claim"]
    expect(page.locator(".verdict")).to_contain_text("can be weaker: x>=1")
    expect(page.locator(".reason")).to_have_text(cases[TWO_WAYS].reasons[1]["a1"].message)
    expect(page.locator(".grid [aria-current=true]")).to_have_text("Set 2")
    expect(page.locator(".formula:visible")).to_contain_text(cases[TWO_WAYS].sets[1].formula)


def test_the_grid_has_each_set_against_each_atom(show, cases):
    rows = show(cases[TWO_WAYS]).locator(".grid tbody tr")
    expect(rows).to_have_count(4)
    expect(rows.first.locator("td")).to_have_text(["assumption", "some sets", "✕ can go", "→ x>=1"])


def test_a_click_says_why_and_leads_into_the_proof(show, cases):
    page, reason = show(cases["tank"]), cases["tank"].reasons[0]["a12"]
    page.locator(".mark", has_text="t<=e").click()
    expect(page.locator(".reason")).to_have_text(reason.message)
    values = [f"{name} = {value}" for name, value in reason.countermodel.items()]
    expect(page.locator(".inspector .values li")).to_have_text(values)
    page.get_by_role("button", name=f"Show step {reason.node} in the proof").click()
    step = page.locator(".step[aria-current] > summary")
    expect(step).to_be_focused()
    expect(step.locator(".about")).to_have_text(str(reason.node))
    page.get_by_text("The loop preserves it").click()
    expect(step).to_be_hidden()


def test_the_keyboard_alone_does_it_all(show, cases):
    page = show(cases[TWO_WAYS])
    for key in ("Tab", "Tab", "ArrowRight"):
        page.keyboard.press(key)
    assert states(page) == ["G", "R", "G", "claim"]
    for key in ("Tab", "End", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    focused = page.get_by_role("button", name="y=x, a3: can be weaker")
    expect(focused).to_be_focused()
    assert style(focused, "outlineStyle") == "solid"
    expect(page.locator(".reason")).to_contain_text("a3 (y=x) is needed")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.locator(".step[aria-current] > summary")).to_be_focused()


def test_levels_differ_without_colour(show, cases):
    page = show(cases["negated postcondition"], cases["tank"])
    marks = [page.locator(f".mark[data-state={s}]").first for s in ("R", "G", "id", "claim")]
    assert len({style(mark, "content", "::after") for mark in marks}) == 4
    assert len({style(mark.locator("span"), "textDecorationLine") for mark in marks[:3]}) == 3


def test_the_theme_follows_the_system_and_the_button(show, cases):
    page = show(cases[TWO_WAYS])
    body = page.locator("body")
    light = style(body, "backgroundColor")
    page.emulate_media(color_scheme="dark")
    assert style(body, "backgroundColor") != light
    page.get_by_role("button", name="Dark theme").click()
    assert style(body, "backgroundColor") == light


def test_entries_of_one_file_are_independent(show, cases):
    page = show(*cases.values())
    expect(page.locator("#entries-title")).to_have_text("18 of 18 entries proved")
    second, third = page.locator("#entry-2"), page.locator("#entry-3")
    before = states(third)
    second.get_by_role("radio", name="Set 2").check()
    assert states(third) == before
    expect(third.get_by_role("radio", name="Set 1")).to_be_checked()
    page.get_by_role("link", name="branch that never runs").click()
    entry = page.locator("#entry-17")
    expect(entry.locator(".findings")).to_be_in_viewport()
    entry.locator(".findings").get_by_role("button", name="a2").click()
    expect(entry.locator(".mark.chosen")).to_have_text("x < -1")


def test_loosened_bounds(show, analysed):
    page = show(*analysed("x>100 -> [x:=x-3;]x>=0", loosened=True))
    expect(page.locator(".bounds td")).to_have_text(["x>=3", "exact, certified by the checker"])
    page.locator(".mark").first.click()
    expect(page.locator(".inspector")).to_contain_text("Its bound can move: x>=3")


def test_entries_without_a_proof_or_a_set(show, analysed):
    (unproved,), (broken,) = analysed("x>0 -> [x:=x-1;]x>0"), analysed("Problem x>>0 End.")
    page = show(unproved, broken, EntryResult(unproved.entry), EntryResult(broken.entry, "proved"))
    words = ["! not proved", "! error", "! out of time", "✓ proved"]
    expect(page.locator(".entry .status")).to_have_text(words)
    expect(page.locator(".open-goal")).to_have_text(unproved.open_goal)
    expect(page.locator(".values li")).to_have_text([f"x = {unproved.countermodel['x']}"])
    expect(page.locator("#entry-2 .message")).to_contain_text("x>>0")
    expect(page.locator("#entry-4 .note")).to_contain_text("found no set")


def test_markup_stays_text(show, analysed):
    markup = "</script></title><!--<em id=ours>&amp; {{ 7*7 }} `</em>"
    (result,) = analysed(
        f'ArchiveEntry "{markup}" Description "{markup}". ProgramVariables Real x; End.\n'
        f'Problem x>1 /* {markup} */ -> x>0 End. Tactic "{markup}" auto End. End.'
    )
    result.reasons[0]["a1"] = replace(result.reasons[0]["a1"], message=markup, sequent=markup)
    result.message = markup
    for copies in (2, 1):
        page = show(*[result] * copies)
        page.locator(".mark").first.click()
        for part in (".entry h1", ".description", ".comment", ".message", ".reason"):
            expect(page.locator(part).first).to_contain_text(markup)
        expect(page.locator("em")).to_have_count(0)
    assert page.title().startswith(markup)


def test_a_proof_of_twenty_thousand_steps_stays_small_and_flat(show, cases):
    forks, nodes = 5_000, []
    for _ in range(forks):
        at = len(nodes)
        nodes += [
            ProofNode("assign", "==> a1:x>0", (at + 1,)),
            ProofNode("and_left", "==> a1:x>0", (at + 2,)),
            ProofNode("and_right", "==> a1:x>0", (at + 3, at + 4)),
            ProofNode("qe", "==> a1:x>0", ()),
        ]
    nodes.append(ProofNode("qe", "==> a1:x>0", ()))
    result = cases[TWO_WAYS]
    reason = replace(result.reasons[0]["a2"], node=19_999)
    page = show(replace(result, nodes=nodes, reasons={0: {"a2": reason}}))
    page.locator(".mark", has_text="x>2").click()
    page.get_by_role("button", name="Show step 19999").click()
    step = page.locator(".step[aria-current]")
    expect(step).to_be_in_viewport()
    assert step.locator("xpath=ancestor::details").count() < 15
    assert page.locator(".step").count() < 500


def entry_of(problem, declarations=""):
    text = f'ArchiveEntry "e"\nDefinitions\n{declarations}End.\nProblem\n{problem}\nEnd.\nEnd.\n'
    return loads(text).entries[0]


def test_a_counterexample_is_plotted_and_linked_to_the_source(show):
    page = show(uapc.prove(entry_of("x=0 ->\n[{x'=1 & x<=2}]\nx<2")))
    expect(page.locator(".status")).to_contain_text("the model is wrong")
    crash, curve = (page.locator(f".plot.breaks .{x}").bounding_box() for x in ("crash", "curve"))
    assert crash["x"] < curve["x"] + curve["width"] < crash["x"] + crash["width"]
    expect(page.locator(".line.broken")).to_have_text("x<2")
    page.get_by_role("link", name="line 6").click()
    expect(page.locator(".line:target")).to_have_text("[{x'=1 & x<=2}]")


def test_an_atom_of_a_minimal_model_leads_to_its_run_and_back(show):
    page = show(uapc.minimize(entry_of("x=0 & y>0 -> [{x'=1 & x<=2}]x<=2")))
    expect(page.locator(".headline")).to_contain_text("1 of 1 needed")
    page.locator(".left summary").click()
    expect(page.locator(".left .run")).to_be_hidden()
    page.locator('.mark[data-state="needed"]').click()
    expect(page.locator(".inspector")).to_contain_text("The model needs it")
    page.get_by_role("button", name="Show the run").click()
    expect(page.locator(".left .broken")).to_contain_text("x<=2 is false")
    page.locator('.mark[data-state="R"]').first.click()
    page.locator(".left [data-label]").click()
    expect(page.locator(".mark.chosen")).to_have_attribute("data-state", "needed")


def test_the_page_opens_on_the_model(show):
    declarations = "".join(f"Real c{number};\n" for number in range(200))
    page = show(uapc.prove(entry_of("abs(x)>=0", declarations)))
    expect(page.locator(".line", has_text="abs(x)>=0")).to_be_in_viewport()
    expect(page.locator(".warning")).to_contain_text("'abs' is read with its usual meaning")
