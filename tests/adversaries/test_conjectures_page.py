"""The code of docs/conjectures.md runs when pasted."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

import pytest

from multivaw import FTRL
from proofs_check import claims
from proofs_check.adversaries.refutation import attack, starting_games
from proofs_check.core.evidence import Context
from proofs_check.core.implementation import REFERENCE
from proofs_check.core.registry import CLAIMS
from proofs_check.core.runner import gather, run_check
from proofs_check.oracle.case_files import dumps
from proofs_check.report.replay import replay

PAGE = (Path(__file__).parents[2] / "docs/conjectures.md").read_text(encoding="utf-8")
EXAMPLE, OPTIONS, OWN_GAMES, WEIGHTED, RECIPE = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


def test_the_example_prints_what_the_page_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(EXAMPLE, {})
    assert f"```text\n{capsys.readouterr().out}```" in PAGE
    assert "Euclidean" in (tmp_path / "counterexample.json").read_text(encoding="utf-8")


def test_the_verbose_example_prints_what_the_page_shows(capsys):
    exec(OWN_GAMES, {})
    assert f"```text\n{capsys.readouterr().out}```" in PAGE


def test_the_change_of_variables_saves_a_weighted_bound():
    exec(WEIGHTED, {})  # The page's own assertions do the checking.


def test_the_examples_of_the_options_are_refuted():
    exec(OPTIONS, {})  # The page's own assertions do the checking.


@pytest.fixture
def paste(monkeypatch):
    before = {claim.id for claim in claims.all_claims()}
    monkeypatch.setattr(
        attack, "matches", lambda *given: islice(starting_games.matches(*given), 80)
    )
    monkeypatch.setattr(attack, "ladders", lambda *_: [])
    monkeypatch.setattr(attack, "SEARCH_WORK", 0)
    monkeypatch.setattr(attack, "USUAL_WORK", 0)
    yield lambda source: exec(source, {"__name__": "proofs_check.claims.pasted"})
    for id in set(CLAIMS) - before:
        del CLAIMS[id]


@pytest.mark.parametrize(
    ("factor", "expect", "status", "verdict"),
    [
        ("0.8", None, "passed", "refuted"),
        ("0.8", "refuted", "passed", "refuted"),
        ("0.8", "holds", "failed", "refuted"),
        ("1", None, "passed", "holds"),
        ("1", "refuted", "failed", "not-checked"),
        ("1", "holds", "passed", "holds"),
    ],
)
def test_the_recipe_for_a_bound(factor, expect, status, verdict, paste, tmp_path, capsys):
    paste(RECIPE.replace('"0.8"', repr(factor)).replace("expect=None", f"expect={expect!r}"))
    claim = claims.find_claim("four-fifths")
    result = run_check(claim.checks[0], Context())
    assert (result.status, gather([claim], [result])[0].verdict) == (status, verdict)
    assert claim.checks[0].how == "All that `refute` tries, against MultiVAW."
    if verdict == "refuted":
        (game,) = result.outcome.witnesses.values() or [result.counterexample]
        (tmp_path / "game.json").write_text(dumps(game, claim.id), encoding="utf-8")
        assert replay(tmp_path / "game.json") == (expect == "holds")
        assert "FALSE of this case" in capsys.readouterr().out


def test_the_recipe_plays_the_implementation_under_audit(paste):
    paste(RECIPE.replace('"0.8"', '"1"'))
    ctx = Context(implementation=replace(REFERENCE, MultiVAW=FTRL))
    assert run_check(CLAIMS["four-fifths"].checks[0], ctx).outcome.refutes


def test_the_recipe_for_an_identity(paste):
    paste(RECIPE)
    result = run_check(CLAIMS["first-round"].checks[0], Context())
    assert (result.status, result.outcome.refutes, result.outcome.cases) == ("passed", False, 30)
