"""Reports neither contradict nor drown their reader."""

IDLE_CUTS = """ArchiveEntry "cuts" Problem x>0 & y>0 -> y>0 End.
Tactic "s" implyR(1);
  cut("x>-1"); <(nil, QE);
  cut("x>-2"); <(nil, QE);
  cut("x>-1"); <(QE, QE)
End. End."""


def test_unused_hints_are_one_finding_for_people(uapc, model):
    path = model(IDLE_CUTS)
    (entry,) = uapc("analyze", path, "--format", "json").entries
    assert [finding["kind"] for finding in entry["findings"]].count("unused-hint") == 3
    text = " ".join(uapc("analyze", path).out.split())
    assert text.count("unused-hint") == 1
    assert "`x>-1` on lines 3, 5; `x>-2` on line 4." in text
    page = uapc("analyze", path, "--format", "html").out
    assert page.count("unused-hint") == 1
    assert "<code>x&gt;-1</code> on lines 3, 5" in page
