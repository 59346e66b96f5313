"""The report and the terminal say what the run found, whatever that is."""

import json
import re

import pytest
from report_support import BROKEN, CRASHED, NO, NO_COQ, NO_DATA, staged, text

from proofs_check.claims import all_claims, find_claim
from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Check
from proofs_check.core.runner import run_check
from proofs_check.report import console
from proofs_check.report.authors import REQUESTS
from proofs_check.report.pages import PAGES
from proofs_check.report.paper_lines import excerpts
from proofs_check.report.verdicts import Sort, sort_of, verdict_words

HOLDS = "The paper's mathematics holds."


def fresh_clone(check):
    absent = check.kind == "data" and check.name in ("labour", "m5", "tourismlarge")
    return NO_COQ if check.kind == "coq" else NO_DATA if absent else None


def section(run, heading):
    return text(run).partition(f"## {heading}\n")[2].partition("\n## ")[0]


def linked(markdown):
    """The anchors that the text links to, in order."""
    return re.findall(r"\.md#([^)]+)\)", markdown)


def stored(run, id):
    return next(c for c in json.loads(text(run, "results.json"))["claims"] if c["id"] == id)


def words(run, id):
    return next(verdict_words(f) for f in run.findings if f.claim.id == id)


def test_a_whole_run(tmp_path):
    run = staged(tmp_path)
    conclusion = section(run, "Conclusion")
    assert HOLDS in conclusion
    assert re.search("proves `paper.py`.*exact arithmetic.*tested and not proved", conclusion)
    assert {"theorem-31", "corollary-32", "proposition-43"} <= set(linked(conclusion))
    assert re.search("reproduces.*second half of Labour", conclusion)
    assert not re.search("partial|incomplete|failed", conclusion)
    assert "refuted" not in (text(run) + console.summary(run, 1, verbose=True)).lower()
    main = re.findall(r"^\| \*\*.*\((.*)\)\*\*", text(run), re.MULTILINE)
    assert main == ["Theorem 1", "Corollary 2", "Proposition 3"]


def test_without_coq_or_data_nothing_is_proved_or_reproduced(tmp_path):
    run = staged(tmp_path, fresh_clone)
    conclusion = section(run, "Conclusion")
    assert not re.search("proves|holds|reproduce", conclusion)
    assert "labour, m5 and tourismlarge" in conclusion
    assert "--no-coq" in conclusion
    assert "holds, proved" not in text(run)
    assert "section-5" not in section(run, "Findings")
    assert words(run, "proved-code") == "not checked"
    assert "has not proved that the Python" in text(run)
    assert "As Coq proved it" not in text(run, "report.html")


@pytest.mark.parametrize("proved", [True, False])
def test_floating_point_is_called_proved_only_if_coq_accepted_it(tmp_path, proved):
    def instead(check):
        if check.claim.id == "rounded-corollary-3.2" and check.kind == "coq" and not proved:
            return NO_COQ

    run = staged(tmp_path, instead)
    assert ("rotations.py" in section(run, "Conclusion")) == proved
    assert ("rotations.py" in section(run, "What this audit does not establish")) == proved
    findings = linked(section(run, "Findings"))
    assert ("rounded-corollary-32" in findings[:3]) == proved
    assert "woodbury-in-float64" not in findings


def test_a_partial_run_does_not_speak_for_the_paper(tmp_path):
    staged(tmp_path)
    run = staged(tmp_path, only=["theorem-3.1", "section-5-ranking"])
    conclusion = section(run, "Conclusion")
    assert "partial run: 2 of the" in conclusion
    assert not re.search("mathematics holds|second half", conclusion)
    assert "sharp-metavaw" not in text(run, "beyond.md"), "left over from the earlier run"


@pytest.mark.parametrize(
    ("failure", "verdict", "said"),
    [(BROKEN, "REFUTED", "1 met a counterexample"), (CRASHED, "CHECK FAILED", "1 got no verdict")],
)
def test_a_failure_comes_first(tmp_path, failure, verdict, said):
    run = staged(tmp_path, lambda c: failure if c.id == "theorem-3.1/main-bound" else None)
    conclusion = section(run, "Conclusion").strip()
    assert conclusion.startswith("**This run failed**, in 1 check of [theorem-3.1]")
    assert said in conclusion
    assert HOLDS not in conclusion
    assert words(run, "theorem-3.1") == verdict
    assert f"FAILED theorem-3.1/main-bound: {failure[1].summary}" in console.summary(run, 1, False)


def test_a_lesser_observation_that_does_not_reproduce_is_named_but_not_in_the_conclusion(tmp_path):
    run = staged(tmp_path, lambda c: NO if c.claim.id == "section-5-ogd-lags" else None)
    assert section(run, "Conclusion") == section(staged(tmp_path / "all met"), "Conclusion")
    experiments = section(run, "The experiments")
    assert linked(experiments) == ["section-5-ogd-lags"]
    assert "figures" in experiments
    assert not re.search('["“]', experiments), "our own titles must not pass for quotations"


@pytest.mark.parametrize("met", [True, False])
def test_the_objection_on_ogd_has_the_figure_of_this_run(tmp_path, met):
    result = ("passed", Outcome(1, "OGD has 0.123 times the error.", refutes=not met))
    run = staged(tmp_path, lambda c: result if c.claim.id == "section-5-ogd-late" else None)
    assert ("0.123" in section(run, "Findings")) == met
    assert ("second half" in section(run, "Conclusion")) == met
    assert ("second half" in section(run, "For the authors")) == met


def test_the_report_ends_with_a_section_that_a_referee_can_paste(tmp_path):
    run = staged(tmp_path)
    assert re.findall("^## (.*)", text(run), re.MULTILINE)[-1] == "For the authors"
    last = section(run, "For the authors")
    assert not re.search(r"[`$]|\]\(", last), "no code, LaTeX or link"
    items = re.findall(r"^(?:-|\d+\.) (.*)", last, re.MULTILINE)
    assert len(items) > len(REQUESTS)
    assert all(
        re.match(r"\*\*(Section|Appendix|Corollary|Remark|Spelling)", item) for item in items
    )


@pytest.mark.parametrize(
    ("id", "credit"),
    [
        ("proposition-4.2", "Brégère"),
        ("proposition-4.3", "Brégère"),
        ("vaw", "Gaillard"),
        ("lower-bound", "Gaillard"),
        ("lemma-c.1", "Hazan"),
        ("sharp-theorem-3.1", "Appendix C.1"),
        ("regret-identity", "Appendix C.1"),
        ("sharp-metavaw", "(10)"),
        ("sharp-multivaw", "(10)"),
    ],
)
def test_a_claim_credits_its_source(id, credit):
    claim = find_claim(id)
    assert credit in claim.statement + claim.proof


@pytest.mark.parametrize(("m5", "shown"), [(NO, True), (None, False), (NO_DATA, False)])
def test_the_finding_on_naive_forecasts_needs_both_answers(tmp_path, m5, shown):
    run = staged(tmp_path, lambda c: m5 if c.claim.id == "section-5-naive-m5" else None)
    assert ("of Labour, but not of M5" in section(run, "Findings")) == shown


def test_every_numbered_item_of_the_paper_appears(tmp_path):
    numbered = {
        "Theorem": "3.1",
        "Corollary": "3.2 4.4",
        "Proposition": "4.2 4.3 A.1 B.1",
        "Lemma": "A.2 C.1",
        "Remark": "2.2 2.3 4.5 4.6",
        "Example": "2.1 2.4 2.5 4.1 4.7",
        "Algorithm": "1",
        "Figure": "1",
        "Figures": "2",
    }
    run = staged(tmp_path)
    pages = " ".join(" ".join(text(run, f"{page.name}.md") for page in PAGES).split()) + text(run)
    items = [f"{kind} {number}" for kind, numbers in numbered.items() for number in numbers.split()]
    items += [f"({equation})" for equation in range(1, 11)]
    assert [item for item in items if item not in pages] == []


def test_a_finding_and_a_request_need_their_claim(tmp_path):
    whole = staged(tmp_path / "whole")
    run = staged(tmp_path, lambda c: CRASHED if c.claim.id == "sharp-metavaw" else None)
    assert "sharp-metavaw" in linked(section(whole, "Findings"))
    assert "sharp-metavaw" not in linked(section(run, "Findings"))
    assert "(7)" in section(whole, "For the authors")
    assert "(7)" not in section(run, "For the authors")


def test_three_kinds_of_no_read_differently_and_are_stored_as_before(tmp_path):
    run = staged(tmp_path, lambda check: NO if check.claim.expect is None else None)
    expected = {
        "section-5-ranking": "not reproduced",
        "without-non-decreasing": "hypothesis needed",
        "constant-0.9": "variation fails",
        "section-5-second-half": "answered no",
    }
    assert {id: words(run, id) for id in expected} == expected
    assert {stored(run, id)["verdict"] for id in expected} == {"refuted"}
    assert "#section-5-second-half) No. On this data set, the ratio is 7." in text(
        run, "experiments.md"
    )
    assert "section-5-second-half" not in linked(text(run))
    assert re.search("does not reproduce.*the ratio is 7", section(run, "Conclusion"))


@pytest.mark.parametrize("silence", [NO_DATA, CRASHED], ids=["missing", "crashed"])
@pytest.mark.parametrize("other", [None, NO], ids=["yes", "no"])
def test_no_verdict_until_every_data_set_was_run(tmp_path, silence, other):
    only = ["section-5-changing"]
    run = staged(tmp_path, lambda check: silence if check.name == "m5" else other, only)
    assert stored(run, only[0])["verdict"] == "not-checked"
    assert not re.search("Yes|No\\.", text(run, "experiments.md"))


def test_one_data_set_can_still_refute_a_theorem(tmp_path):
    outcomes = {"employment": BROKEN, "m5": NO_DATA}
    run = staged(tmp_path, lambda check: outcomes.get(check.name), ["theorem-3.1"])
    assert words(run, "theorem-3.1") == "REFUTED"


def test_examples_in_coq_prove_nothing_about_the_code(tmp_path):
    assert words(staged(tmp_path, only=["coq-link"]), "coq-link") == "holds"
    general = ("passed", Outcome(1, all_inputs=True))
    assert words(staged(tmp_path, lambda _: general, ["coq-link"]), "coq-link") == "holds, proved"


def test_the_sizes_are_the_largest_that_passed(tmp_path):
    results = {
        "main-bound": ("passed", Outcome(1, sizes={"T": 9, "d": 2})),
        "ridge-bound": ("passed", Outcome(1, sizes={"T": 3, "d": 4})),
        "built-theorem-3.1": ("passed", Outcome(1, sizes={"T": 1200})),
        "built-corollary-3.2": ("failed", Outcome(1, sizes={"T": 5000})),
    }
    report = text(staged(tmp_path, lambda check: results.get(check.name)))
    assert "generated ones reached d = 4, T = 9, and" in report
    assert "built ones reached T = 1,200," in report


@pytest.mark.parametrize(
    "instead", [lambda _: None, fresh_clone, lambda _: BROKEN], ids=["whole", "clone", "broken"]
)
def test_the_report_is_short_and_its_links_lead_somewhere(tmp_path, instead):
    run = staged(tmp_path, instead)
    assert len(text(run).splitlines()) <= 110
    for name in ("REPORT.md", *(f"{page.name}.md" for page in PAGES)):
        for page, anchor in re.findall(r"\]\((\w+\.md)#([^)]+)\)", text(run, name)):
            headings = re.findall(r"^#+ (.*)", text(run, page), re.MULTILINE)
            assert anchor in [heading.lower().replace(".", "") for heading in headings]


def test_the_terminal_ends_on_one_screen(tmp_path):
    run = staged(tmp_path, fresh_clone)
    lines = console.summary(run, 1, verbose=False).splitlines()
    assert len(lines) <= 30
    rows = {line.split()[0] for line in lines if line} & {claim.id for claim in all_claims()}
    assert rows == {claim.id for claim in all_claims() if sort_of(claim) == Sort.PAPER}
    (missing,) = (line for line in lines if line.startswith("Not checked here"))
    assert all(word in missing for word in ("--no-coq", "make data", "--download", "m5"))
    assert str(tmp_path / "report.html") in lines[-2]
    listing = console.summary(run, 1, verbose=True)
    assert all(f"\n{claim.id} " in listing for claim in all_claims())


def test_what_claims_refer_to_exists():
    for claim in all_claims():
        assert tuple(part.name for part in excerpts(claim.lines)) == claim.lines, claim.id
    assert {request.claim for request in REQUESTS} <= {claim.id for claim in all_claims()}


def test_an_error_cannot_close_the_fence_of_its_traceback():
    def crash(ctx):
        raise RuntimeError("\n```\n<b>")

    check = Check(find_claim("vaw"), "crash", "exact", crash, crash, 0)
    assert re.fullmatch("````text\n.*<b>\n````", run_check(check, Context()).outcome.markdown, re.S)
