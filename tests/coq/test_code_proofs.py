"""Coq rejects a paper.py that is within the subset, and wrong."""

import itertools
import json
import re
from dataclasses import replace

import pytest
from code_edits import SOURCE, edited, flipped_signs

from proofs_check.claims.code import proved_code
from proofs_check.coq.assumptions import run_script
from proofs_check.coq.code import layer
from proofs_check.coq.code.contracts import LEARNERS
from proofs_check.coq.code.obligations import obligations
from proofs_check.coq.code.translate import translate
from proofs_check.coq.code.trusted import PRIMITIVES
from proofs_check.coq.layers import PAPER, prove
from proofs_check.coq.toolchain import Rejected
from proofs_check.core.evidence import Context, Failed, Skipped

PROOFS = (layer.HERE / "Forecasts.v").read_text(encoding="utf-8")
HEADER = PROOFS[: PROOFS.index("(* An operation")].replace(" Translated.", " Forecasts.")
MOMENT = "self.b + dot(X.T, y)  # (3)"
FAULTS = [  # the learner, a piece of it, and what takes its place
    ("MultiVAW", "self.G + dot(X.T, X)  # (3)", "self.G  # (3)"),
    ("MultiVAW", "self.t = self.t + 1", "self.t = self.t"),
    ("MultiVAW", "dot(X, self.weights(X))", "0 * (X @ self.weights(X)) + X @ self.b"),
    ("MultiVAW", MOMENT, "self.b + X.T @ y + zeros(1)"),  # NumPy would broadcast
    ("MultiVAW", "self.t = self.t + 1", "self.t, unused = self.t + 1, X @ X"),  # raises
    ("MultiVAW", "self.t = self.t + 1", "self.t, unused = self.t + 1, inv(self.G)"),  # singular
    ("VAW", "self.A + outer(x, x), self.b)", "self.A + x * x.T, self.b)"),
    ("MetaVAWByProjection", "self.S @ dot(self.S_dagger, base)", "base"),
    ("MetaVAWByProjection", "run.update(x, y_i)", "run.update(x, y_i * 2)"),
    ("MultiVAWOHF", "kron(x[None, :], S)", "kron(S, x[None, :])"),
    ("OGD", "self.eta * 2", "self.eta"),
    ("MatrixVAW", "vec(Y))", "vec(Y.T))"),
    ("KroneckerVAW", "solve(dot(V.T, V), V.T)", "V.T"),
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
    edits = [(name, SOURCE) for name in [*LEARNERS, "regret"]]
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


VAW = "VAW'init (Scalar λ) (Int d)"
LEARNT = f"after ({VAW}) (fun self s => VAW'update self (Vector (x s)) (Scalar (y s))) t.-1"
FORECAST = f"VAW'predict ({LEARNT}) (Vector (x t))"
RIGHT = f"{FORECAST} = Scalar (vaw x y λ t)"
EMPTY_THEOREMS = [
    "True",
    f"{FORECAST} = {FORECAST}",
    f"False -> {RIGHT}",
    f"0 < λ -> λ < 0 -> {RIGHT}",
    f"t = 1%N -> 0 < λ -> {RIGHT}",
    f"{RIGHT} -> {RIGHT}",
    f"0 < λ -> VAW'predict ({VAW}) (Vector (x t)) = Scalar 0",
    f"0 < λ -> exists p, {FORECAST} = Scalar p",
]


def test_coq_rejects_a_theorem_or_a_contract_that_says_too_little(library, tmp_path):
    """The generated file has two parts, before and after it loads the code. Coq starts once."""
    loading, files = "From MultiVAW Require Translated Code.", itertools.count()
    header = obligations({}).split(loading)[0]

    def load(name, part, **changes):
        text = obligations({name: replace(LEARNERS[name], **changes)}).split(loading)[part]
        file = tmp_path / f"Part{next(files)}.v"
        file.write_text(text.removeprefix(header).replace("Code.VAW_code", "stated"), "utf-8")
        return f'Load "{file}".'

    def given(theorem, command):
        variables = "(R : realType) d (x : nat -> 'cV[R]_d) (y : nat -> R) (λ : R) (t : nat)"
        return (
            f"Section Given. Variable stated : forall {variables}, {theorem}. {command} End Given."
        )

    itself = "Scalar (if Translated.inv' (Scalar lam) is Scalar r then r else 0)"
    script = [
        header,
        load("VAW", 0),
        "Fail " + load("VAW", 0, answers={"predict": "@Error R"}),
        "Fail " + load("VAW", 0, answers={"predict": itself}),
        f"{loading} Import Translated.",
        load("OGD", 1),
        "Fail " + load("OGD", 1, settings={"M": "scalar", "eta": "nonnegative", "d": "size d"}),
        given(f"(1 <= t)%N -> 0 < λ -> {RIGHT}", load("VAW", 1)),
        *(given(theorem, "Fail " + load("VAW", 1)) for theorem in EMPTY_THEOREMS),
    ]
    run_script("\n".join(script), library)


@pytest.mark.parametrize("name", ["Code.code_theorem_3_1", "Python.with_inverse"])
def test_the_statements_and_the_model_are_pinned(name, library, tmp_path, monkeypatch):
    record = json.loads(layer.CODE.record.read_bytes())
    pin = record["pinned"][name]
    pin["sha256"] = dict.fromkeys(pin["sha256"], "of another text")
    (tmp_path / "pinned.json").write_text(json.dumps(record))
    monkeypatch.setattr(layer, "CODE", replace(layer.CODE, record=tmp_path / "pinned.json"))
    with pytest.raises(Failed, match=rf"not as pinned in pinned.json: {name}\."):
        proved_code.translated_and_proved(Context())
