"""Coq rejects a paper.py that is within the subset, and wrong."""

import json
import re
from dataclasses import replace

import pytest
from code_edits import SOURCE, edited, flipped_signs

from proofs_check.claims import proved_code
from proofs_check.coq.assumptions import run_script
from proofs_check.coq.code import layer
from proofs_check.coq.code.translate import translate
from proofs_check.coq.code.trusted import PRIMITIVES
from proofs_check.coq.layers import PAPER, prove
from proofs_check.coq.toolchain import Rejected
from proofs_check.core.evidence import Context, Failed, Skipped

PROOFS = (layer.HERE / "Forecasts.v").read_text(encoding="utf-8")
HEADER = PROOFS[: PROOFS.index("(* An operation")].replace(" Translated.", " Forecasts.")
MOMENT = "self.b + X.T @ y  # (3)"
FAULTS = [  # the learner, a piece of it, and what takes its place
    ("MultiVAW", "self.G + X.T @ X  # (3)", "self.G  # (3)"),
    ("MultiVAW", "self.t = self.t + 1", "self.t = self.t"),
    ("MultiVAW", "X @ self.weights(X)", "0 * (X @ self.weights(X)) + X @ self.b"),
    ("MultiVAW", MOMENT, "self.b + X.T @ y + zeros(1)"),  # NumPy would broadcast
    ("MultiVAW", "self.t = self.t + 1", "self.t, unused = self.t + 1, X @ X"),  # raises
    ("MultiVAW", "self.t = self.t + 1", "self.t, unused = self.t + 1, inv(self.G)"),  # singular
    ("VAW", "self.A + np.outer(x, x), self.b)", "self.A + x * x.T, self.b)"),
    ("MetaVAWByProjection", "self.S @ (self.S_dagger @ base)", "base"),
    ("MetaVAWByProjection", "run.update(x, y_i)", "run.update(x, y_i * 2)"),
    ("MultiVAWOHF", "np.kron(x[None, :], S)", "np.kron(S, x[None, :])"),
    ("OGD", "self.eta * 2", "self.eta"),
    ("MatrixVAW", "vec(Y))", "vec(Y.T))"),
    ("KroneckerVAW", "solve(V.T @ V, V.T)", "V.T"),
]


@pytest.fixture(scope="module")
def library():
    try:
        return prove(layer.CODE, Context()).library
    except Skipped as reason:  # in CI this is Failed
        pytest.skip(str(reason))


def load_each(command, edits, library, folder):
    """For each (learner, source), run that learner's proofs on the source. Coq starts once."""
    script = [HEADER]
    for i, (name, source) in enumerate(edits):
        section = re.search(rf"(?msi)^Section {name}\..*?^End {name}\.", PROOFS)[0]
        (folder / f"{name}.v").write_text(section, encoding="utf-8")
        definitions = re.sub(r"(?m)^From .*", "", translate(source).coq)
        script.append(f"Module Edit{i}. Unset Implicit Arguments. {definitions}")
        script.append(f'Set Implicit Arguments. {command} "{folder / name}.v". End Edit{i}.')
    run_script("\n".join(script), library)


def test_the_proofs_of_each_learner_pass_when_loaded_in_this_way(library, tmp_path):
    edits = [(name, SOURCE) for name in [*translate(SOURCE).classes, "regret"]]
    load_each("Load", edits, library, tmp_path)


def test_each_flipped_sign_is_rejected(library, tmp_path):
    edits = [(name, source) for name, source in flipped_signs() if name not in PRIMITIVES]
    assert {name for name, _ in edits} >= {"regret", "MultiVAW", "OGD", "KroneckerVAW"}
    load_each("Fail Load", edits, library, tmp_path)


def test_other_faults_are_rejected(library, tmp_path):
    load_each(
        "Fail Load", [(name, edited(old, new)) for name, old, new in FAULTS], library, tmp_path
    )


def test_a_fault_that_waits_ten_million_rounds_fails_and_rebuilds_no_theory(library, monkeypatch):
    """With X_t = y_t = 1, b_t is t, and is first clipped in round 10,000,001."""
    source = edited(MOMENT, "clip(self.b + X.T @ y, 1000 * 1000 * 10)")
    theory = prove(PAPER, Context()).library
    before = {file: file.stat().st_mtime_ns for file in theory.glob("*.vo")}
    monkeypatch.setattr(layer, "installed", source.encode)
    with pytest.raises(Rejected, match=r"Forecasts\.v"):
        proved_code.translated_and_proved(Context())
    assert before == {file: file.stat().st_mtime_ns for file in theory.glob("*.vo")}
    assert not set(layer.sources()) & set(PAPER.sources())


def test_a_learner_without_a_theorem_fails(library, monkeypatch):
    sources = layer.sources()
    monkeypatch.setattr(layer, "CODE", replace(layer.CODE, sources=lambda: sources))
    monkeypatch.setattr(layer, "installed", f"{SOURCE}\nclass New(VAW):\n 'No proof.'".encode)
    with pytest.raises(Failed, match=r"not stated in Coq: Code\.New_code"):
        proved_code.translated_and_proved(Context())


@pytest.mark.parametrize("name", ["Code.code_theorem_3_1", "Python.with_inverse"])
def test_the_statements_and_the_model_are_pinned(name, library, tmp_path, monkeypatch):
    record = json.loads(layer.CODE.record.read_bytes())
    record["pinned"][name]["sha256"] = "of another text"
    (tmp_path / "pinned.json").write_text(json.dumps(record))
    monkeypatch.setattr(layer, "CODE", replace(layer.CODE, record=tmp_path / "pinned.json"))
    with pytest.raises(Failed, match=rf"not as pinned in pinned.json: {name}\."):
        proved_code.translated_and_proved(Context())
