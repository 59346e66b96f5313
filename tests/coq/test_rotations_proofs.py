"""Coq rejects a rotations.py that is within the subset, and computes or rounds in another way."""

import json
import re
from dataclasses import replace

import pytest

from multivaw import rotations
from proofs_check.claims.code import rotations as claims
from proofs_check.coq.assumptions import run_script
from proofs_check.coq.layers import prove
from proofs_check.coq.rotations import layer
from proofs_check.coq.rotations.translate import translate
from proofs_check.coq.toolchain import Rejected
from proofs_check.core.evidence import Context, Failed, Refuted, Skipped

SOURCE = layer.installed().decode()
# Each pair is a piece of the file, and what takes its place. These agree in exact arithmetic.
OTHER_ROUNDINGS = [
    ("a / r, b / r", "a * (r / r) / r, b / r"),
    ("a / r, b / r", "a / r, b * r / (r * r)"),
    ("a * a + b * b", "(a + b) * (a + b) - a * b - a * b"),
    ("c * v[j] + s * w[i],", "c * (v[j] + w[i]) + (s - c) * w[i],"),
    ("c * w[i] - s * v[j]", "c * w[i] + -s * v[j]"),
    ("sqrt(lam)]", "lam / sqrt(lam)]"),
]
FAULTS = [
    ("c * w[i] - s * v[j]", "c * w[i] + s * v[j]"),
    ("reversed(turns)", "turns"),
    ("self.R, self.z = R, z", "self.z = z"),
    # These two may raise, in a value that is never used.
    ("a = top[j]", "a, unused = top[j], top[len(top)]"),
    ("a = r\n", "a, unused = r, a / b\n"),
]


def edited(old, new):
    assert SOURCE.count(old) == 1
    return SOURCE.replace(old, new)


@pytest.fixture(scope="module")
def library():
    try:
        return prove(layer.ROTATIONS, Context()).library
    except Skipped as reason:  # in CI this is Failed
        pytest.skip(str(reason))


def test_only_the_file_as_it_is_and_with_other_names_keeps_the_proof(library, tmp_path):
    """Steps.v is the one file that looks into the translation. Coq starts once for all edits."""
    steps = (layer.HERE / "Steps.v").read_text(encoding="utf-8")
    proofs = tmp_path / "Proofs.v"
    proofs.write_text(re.sub(r"(?m)^From .*", "", steps), encoding="utf-8")
    kept = [SOURCE, SOURCE.replace("new_R", "columns")]
    script = ["From MultiVAW Require Import Compat Plain Algorithm."]
    for i, source in enumerate([*kept, *(edited(*edit) for edit in OTHER_ROUNDINGS + FAULTS)]):
        definitions = re.sub(r"(?m)^From .*", "", translate(source))
        load = "Load" if source in kept else "Fail Load"
        script.append(f'Module Edit{i}. {definitions} {load} "{proofs}". End Edit{i}.')
    run_script("\n".join(script), library)


def test_an_edit_of_the_rounding_fails_the_claim(library, monkeypatch):
    monkeypatch.setattr(layer, "installed", edited(*OTHER_ROUNDINGS[0]).encode)
    with pytest.raises(Rejected, match=r"Steps\.v"):
        claims.proved_rounded(Context())


def test_a_translation_that_rounds_otherwise_than_python_is_seen(library, monkeypatch):
    claims.translation_has_the_same_bits(Context())
    regrouped = {}
    exec(edited(*OTHER_ROUNDINGS[1]), regrouped)
    monkeypatch.setattr(rotations, "absorb", regrouped["absorb"])
    with pytest.raises(Refuted, match="the translation and the file differ"):
        claims.translation_has_the_same_bits(Context())


@pytest.mark.parametrize("name", ["Rounded.in_float64", "Algorithm.rounded", "Plain.loop"])
def test_the_statements_and_the_model_are_pinned(name, library, tmp_path, monkeypatch):
    record = json.loads(layer.ROTATIONS.record.read_bytes())
    pin = record["pinned"][name]
    pin["sha256"] = dict.fromkeys(pin["sha256"], "of another text")
    other = tmp_path / "pinned.json"
    other.write_text(json.dumps(record))
    monkeypatch.setattr(layer, "ROTATIONS", replace(layer.ROTATIONS, record=other))
    with pytest.raises(Failed, match=rf"not as pinned in pinned.json: {name}\."):
        claims.proved_rounded(Context())
