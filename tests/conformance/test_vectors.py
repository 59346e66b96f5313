"""The shipped vectors: their form, their origin and their coverage."""

import json
from fractions import Fraction
from pathlib import Path

import jsonschema
import pytest
from textbook_ports import textbook

import multivaw
from proofs_check.cli import main
from proofs_check.conformance import recipes
from proofs_check.conformance.cases import (
    DEMANDING,
    LEARNERS,
    SCHEMA,
    SHIPPED,
    dumps,
    file_name,
    loads,
    shipped,
)
from proofs_check.conformance.playing import play
from proofs_check.conformance.protocol import Conversation
from proofs_check.conformance.serving import PythonPort
from proofs_check.core.arrays import rational
from proofs_check.core.games import Game
from proofs_check.mistakes import MISTAKES
from proofs_check.oracle import definitions
from proofs_check.oracle.exact import rank

CASES = [case for learner in LEARNERS for case in shipped(learner)]
SAMPLE = Path(__file__).with_name("vectors-format-1.json").read_text()
VALIDATOR = jsonschema.Draft202012Validator(json.loads((SHIPPED / SCHEMA).read_text()))


@pytest.mark.parametrize("learner", LEARNERS)
def test_regenerated_byte_for_byte(learner):
    assert dumps(recipes.vectors(learner)).encode() == (SHIPPED / file_name(learner)).read_bytes()


def test_the_export_is_plain_json_under_its_schema(tmp_path):
    assert main(["vectors", "--out", str(tmp_path / "new")]) == 0
    files = {path.name: path.read_bytes() for path in (tmp_path / "new").iterdir()}
    assert sum(map(len, files.values())) < 2_000_000
    VALIDATOR.check_schema(json.loads(files.pop(SCHEMA)))
    ids = []
    for content in files.values():
        document = json.loads(content, parse_constant=pytest.fail)
        VALIDATOR.validate(document)
        for case in document["cases"]:
            ids.append(case["id"])
            for step in case.get("steps", ()):
                assert step.get("double", []) == [float(Fraction(v)) for v in step.get("exact", ())]
    assert len(set(ids)) == len(ids) >= 300


def test_the_full_export_holds_the_demanding_tiers(tmp_path, monkeypatch):
    monkeypatch.setattr("proofs_check.conformance.commands.LEARNERS", ["VAW"])
    assert main(["vectors", "--all", "--out", str(tmp_path)]) == 0
    text = (tmp_path / file_name("VAW")).read_text()
    document = json.loads(text)
    VALIDATOR.validate(
        document | {"cases": [c | {"steps": c["steps"][:3]} for c in document["cases"][-11:]]}
    )
    added = loads(text)[len(shipped("VAW")) + len(recipes.rule_vectors("VAW")) :]
    assert {case.tier for case in added} == {"wide", "long", "fractional"}
    conversation = Conversation(PythonPort(textbook("solve", "float64")), exact=False)
    assert not any(play(conversation, case).failed for case in added)


def test_the_exported_rules_are_right_as_the_format_reads_them():
    conversation = Conversation(PythonPort(multivaw), exact=False)
    for learner in ("VAW", "MetaVAW"):
        exported = loads(dumps(recipes.rule_vectors(learner)))
        assert {case.tier for case in exported} == {"core", "invalid", "hard"}
        assert not any(play(conversation, case).failed for case in exported)


def test_the_export_refuses_a_file_for_its_folder(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["vectors", "--out", str(tmp_path / "notes")]) == 2
    assert "not a folder" in capsys.readouterr().err
    assert (tmp_path / "notes").read_text() == "mine"


def test_the_stored_sample_of_format_1_still_plays():
    VALIDATOR.validate(json.loads(SAMPLE))
    conversation = Conversation(PythonPort(multivaw, exact=True), exact=True)
    assert [play(conversation, case).failed for case in loads(SAMPLE)] == [False] * 3


def test_another_format_is_refused():
    with pytest.raises(ValueError, match="format 2"):
        loads(SAMPLE.replace('"format":1', '"format":2'))


@pytest.mark.parametrize(
    "damage",
    [
        ('"format":1', '"format":2'),
        ('"catches"', '"finds"'),
        ('"1/3"', '"0.33"'),
        ('"x":[1],', ""),
        ('"d":1,', ""),
    ],
)
def test_the_schema_rejects_damage(damage):
    assert not VALIDATOR.is_valid(json.loads(SAMPLE.replace(*damage)))


@pytest.mark.parametrize("learner", ["MultiVAW", "FTRL"])
def test_the_answers_equal_the_audits_definitions(learner):
    for case in shipped(learner):
        if "mixed" in case.id or case.tier == "hard":
            start, steps = case.start, case.steps
            given = start.get("schedule") or [start["regularizer"]] * len(steps)
            game = Game(
                tuple(rational(step.inputs["X"]).reshape(-1, start["d"]) for step in steps),
                tuple(rational(step.y) for step in steps),
                tuple(rational(Lambda)[()] for Lambda in given),
            )
            defined = getattr(definitions, learner.lower())(game)
            assert list(map(tuple, defined)) == [step.expected for step in steps]


def test_every_mistake_in_every_learner_has_a_case():
    small = [m for m in MISTAKES if m.kind not in (*DEMANDING, "float")]
    caught = {(case.learner, case.catches) for case in CASES}
    assert {(learner, m.name) for m in small for learner in m.learners} <= caught


def test_the_corners_are_covered():
    def some(learner, has):
        return any(has(case) for case in shipped(learner) if case.tier == "core")

    def lengths(case):
        return {len(step.expected) for step in case.steps}

    def is_degenerate(S):
        return bool(S) and rank(rational(S)) < len(S[0])

    for learner in LEARNERS:
        assert some(learner, lambda case: len(case.steps) >= 60)
    for learner in ("MultiVAW", "MultiVAWOHF", "FTRL", "OGD"):
        assert some(learner, lambda case: {0, 1, 2} <= lengths(case))
        assert some(learner, lambda case: max(lengths(case)) > case.start["d"])
    for learner in ("MultiVAW", "VAW", "MultiVAWOHF", "FTRL"):
        assert some(learner, lambda case: len(set(map(str, case.start.get("schedule", ())))) > 2)
    assert some("MultiVAWOHF", lambda case: len({str(s.inputs["S"]) for s in case.steps}) > 2)
    assert some("MultiVAWOHF", lambda case: is_degenerate(case.steps[0].inputs["S"]))
    assert some("MetaVAW", lambda case: is_degenerate(case.start["S"]))


def test_ogd_never_enlarges_an_error():
    """Its tolerance rests on that."""
    for case in shipped("OGD"):
        for step in (step for step in case.steps if not step.refuse):
            assert case.start["step"] * sum(v * v for row in step.inputs["X"] for v in row) <= 1


def test_tolerances_are_small():
    for case in CASES:
        limit = 1e-3 if case.tier == "hard" else 1e-9
        assert all(step.tolerance < limit for step in case.steps), case.id
