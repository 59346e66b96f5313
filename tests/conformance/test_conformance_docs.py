"""The numbers and tables in the two documents are true."""

import json
import re
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import multivaw
from proofs_check.conformance.cases import TIERS
from proofs_check.conformance.planning import plan
from proofs_check.conformance.serving import PythonPort
from proofs_check.core.arrays import rational
from proofs_check.core.games import play

DOCS = Path(__file__).parents[2] / "docs"
SPECIFICATION = (DOCS / "specification.md").read_text(encoding="utf-8")
MANUAL = (DOCS / "conformance.md").read_text(encoding="utf-8")


def test_the_conversation_is_the_references():
    port = PythonPort(multivaw)
    exchanges = re.findall(r"^> (.*)\n< (.*)$", SPECIFICATION, re.MULTILINE)
    assert len(exchanges) == 8
    for request, printed in exchanges:
        reply, printed = port.ask(json.loads(request)), json.loads(printed)
        assert reply.keys() == printed.keys()
        assert reply.get("prediction", []) == pytest.approx(printed.get("prediction", []))


def test_the_worked_examples_are_the_references():
    def schedule(t):
        return Fraction([1, 1, 2][t - 1])

    def written(predictions):
        return [f"({', '.join(map(str, rational(p).ravel()))})" for p in predictions]

    Xs = list(map(rational, [[[1, 0], [1, 1]], [[0, 1]], [[1, 1], [1, -1]]]))
    ys = list(map(rational, [[1, 2], [-1], [0, 1]]))
    one, S, xs = Fraction(1), rational([[1, 1], [1, 0], [0, 1]]), rational([[1]] * 3)
    totals = rational([[3, 0, 0]] * 2)
    for t, prediction in enumerate(written(play(multivaw.MultiVAW(schedule), Xs, ys)), 1):
        assert re.search(rf"^\| {t} \|.* {re.escape(prediction)} \|[^|]*\|$", SPECIFICATION, re.M)
    for name, predictions in {
        "FTRL": play(multivaw.FTRL(schedule), Xs, ys),
        "OGD": play(multivaw.OGD(one / 4, one), Xs, ys),
        "VAW": play(multivaw.VAW(one), xs, [one] * 3),
        "MetaVAW": play(multivaw.MetaVAW(S, one), xs[:2], totals),
        "MultiVAWOHF": play(multivaw.MultiVAWOHF(one), [S, S], xs[:2], totals),
    }.items():
        row = rf"^\| {name} \|.*\| {re.escape(', '.join(written(predictions)))} \|$"
        assert re.search(row, SPECIFICATION, re.M), name


def test_the_manual_counts_the_cases():
    counts = Counter(case.tier for case, _ in plan().matches)
    for tier in TIERS:
        assert f"| `{tier}` | {counts[tier]} |" in MANUAL


def test_the_manual_names_cases_that_exist_for_each_rule():
    section = MANUAL.split("## The case for each rule")[1].split("\n## ")[0]
    rows = re.findall(r"^\|[^|]*\|([^|]*)\|", section, re.MULTILINE)
    patterns = re.findall(r"`([^`]+)`", " ".join(rows))
    assert len(patterns) > 20
    plan(only=patterns, exact=True)  # It refuses a pattern that matches nothing.
