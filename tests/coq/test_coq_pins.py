"""A statement that Coq no longer reads as recorded is not proved. Most files here are tiny."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from proofs_check.coq import layers, pins, renew
from proofs_check.coq.layers import PAPER, Layer, built, prove
from proofs_check.coq.systems import TESTED
from proofs_check.coq.toolchain import Dialogue, Rejected, find_toolchain
from proofs_check.core.evidence import STRICT, Context, Failed, Skipped, is_set

TERMS = """
Definition slack := 0.
Definition bound n := n + slack.
Notation "a ≼ b" := (le a b) (at level 70).
Lemma witness : {n | n = 0}. Proof. exists 0. reflexivity. Qed.
"""
RESULTS = """
Require Import MultiVAW.Terms.
Theorem main R ybar : R ≼ bound (R + ybar).
Proof. unfold bound. induction R; simpl; auto using le_0_n, le_n_S. Qed.
Theorem other : proj1_sig witness = 0. Proof. exact (proj2_sig witness). Qed.
"""
MAIN, OTHER = "Results.main", "Results.other"


@pytest.fixture
def coq():
    try:
        return find_toolchain()
    except Skipped as reason:  # in CI the claims themselves then fail
        pytest.skip(str(reason))


@pytest.fixture
def layer(coq, tmp_path_factory, tmp_path, monkeypatch):
    monkeypatch.setenv("MULTIVAW_CACHE", str(tmp_path_factory.getbasetemp() / "pins"))
    sources = {"Terms": TERMS, "Results": RESULTS}
    return pinned(Layer(lambda: sources, ("Results",), tmp_path / "pinned.json"))


def pinned(layer):
    proofs = built(layer, "pinning")
    record = pins.renewed({}, proofs.pinnable(proofs.stated), proofs.toolchain.name)
    pins.write_record(layer.record, record, [])
    return layer


def edited(layer, old, new):
    sources = {module: text.replace(old, new) for module, text in layer.sources().items()}
    assert sources != layer.sources()
    return replace(layer, sources=lambda: sources)


@pytest.mark.parametrize(
    ("old", "new", "blamed"),
    [
        ("bound (R + ybar)", "bound (R + 0 * ybar)", MAIN),
        ("(le a b)", "(le (0 * a) b)", MAIN),
        ("slack := 0", "slack := 1000", "Terms.slack"),
        ("Theorem main", "Variant never :=. Theorem main (_ : never)", f"{MAIN}, Results.never"),
    ],
    ids=["weakened", "notation", "definition two steps down", "absurd hypothesis"],
)
def test_a_change_of_meaning_fails_only_the_results_that_rest_on_it(layer, old, new, blamed):
    changed, ctx = edited(layer, old, new), Context()
    with pytest.raises(Failed, match=f"not as pinned in pinned.json: {blamed}\\. .*{pins.RENEW}"):
        prove(changed, ctx, [MAIN])
    prove(changed, ctx, [OTHER])


def test_a_record_is_pinned_with_its_fields(layer):
    declared = "Record pair := Pair { first : nat; second : bool }. Definition slack := "
    with_record = pinned(edited(layer, "Definition slack := 0", f"{declared}first (Pair 0 true)"))
    with pytest.raises(Failed, match=r"not as pinned in pinned\.json: .*Terms\.pair"):
        prove(edited(with_record, ": bool", ": id bool"), Context(), [MAIN])


def test_proofs_and_comments_may_change(layer):
    prove(
        edited(layer, "Proof. ", "(* why *) Proof. pose (unused := 1). "), Context(), [MAIN, OTHER]
    )


def test_a_renewal_shows_the_change_and_lets_it_pass(layer, monkeypatch, capsys):
    changed = edited(layer, "slack := 0", "slack := 1000")
    monkeypatch.setattr(renew, "LAYERS", [changed])
    assert renew.main() == 0
    said = capsys.readouterr().out
    assert said.startswith("changed Terms.slack\n+Terms.slack = 1000")
    assert MAIN not in said
    prove(changed, Context(), [MAIN])


def test_files_that_do_not_build_leave_the_record_alone(layer, monkeypatch):
    before = layer.record.read_bytes()
    monkeypatch.setattr(renew, "LAYERS", [edited(layer, "exists 0", "exists 1")])
    assert renew.main() == 1
    assert layer.record.read_bytes() == before


@pytest.mark.parametrize(
    "text",
    [
        None,
        "{",
        "[]",
        '{"format": 3, "pinned": {}}',
        '{"format": 2, "pinned": {"Results.main": {"sha256": "ab"}}}',
        '{"format": 1, "pinned": {"Results.main": 1}}',
    ],
)
def test_a_record_that_cannot_be_read_proves_nothing(layer, text):
    layer.record.unlink()
    if text:
        layer.record.write_text(text)
    with pytest.raises(Failed, match=r"cannot read pinned\.json"):
        prove(layer, Context(), [MAIN])


def test_a_toolchain_without_a_record_says_so_until_it_has_one(layer, coq, monkeypatch):
    monkeypatch.setattr(layers, "find_toolchain", lambda: replace(coq, version="9.0.0"))
    printed_otherwise = edited(layer, "(le a b)", "(le (0 + a) b)")
    with pytest.raises(
        Skipped, match=r"Coq 9\.0, .* accepts the proofs, but has no record of pins"
    ):
        prove(printed_otherwise, Context(), [MAIN])
    renew.renew(printed_otherwise, "renewing")
    prove(printed_otherwise, Context(), [MAIN])
    with pytest.raises(Failed, match="not as pinned"):
        prove(edited(layer, "(le a b)", "(le (0 * a) b)"), Context(), [MAIN])


def test_a_change_on_one_toolchain_drops_the_digests_of_the_others():
    def digests_after(*renewals):
        record = {}
        for toolchain, digest in renewals:
            pin = pins.Pin(covers="type", uses=[], sha256=digest)
            record = pins.renewed(record, {MAIN: pin}, toolchain)
        return record[MAIN]["sha256"]

    assert digests_after("A1", "B2", "A1") == {"A": "1", "B": "2"}
    assert digests_after("A1", "B2", "A3") == {"A": "3"}


def test_a_record_of_format_1_opens_whole():
    sample = Path(__file__).with_name("pins-format-1.json")
    stored, opened = json.loads(sample.read_bytes())["pinned"], pins.read_record(sample)
    assert pins.differing(stored, opened) == []
    for name, entry in stored.items():
        assert opened[name] == entry | {"sha256": {"Coq 8.16, MathComp 1.15": entry["sha256"]}}


@pytest.mark.parametrize("layer", renew.LAYERS, ids=lambda layer: layer.stating[0])
def test_each_tested_toolchain_has_every_digest(layer):
    """A contributor who has one Coq can renew only its digests, so only CI insists on all."""
    record = pins.read_record(layer.record)
    lacking = [name for name, entry in record.items() if TESTED.keys() - entry["sha256"]]
    remedy = f"run `make pins` for each of {', '.join(TESTED.values())}: see docs/proofs.md"
    if lacking and not is_set(STRICT):
        pytest.skip(f"{len(lacking)} pins lack a toolchain's digest; before a merge, {remedy}")
    assert lacking == [], remedy


def test_a_layer_is_pinned_through_its_generated_files_down_to_its_base(layer):
    sources = {
        "Made": "Require MultiVAW.Results. Definition made := Terms.slack + 0.",
        "Top": "Require Import MultiVAW.Made. Theorem top : made = made. Proof. trivial. Qed.",
    }
    record = layer.record.with_name("top.json")
    top = pinned(Layer(lambda: sources, ("Top",), record, base=layer, generated=("Made",)))
    prove(edited(top, "+ 0", "+ 1"), Context(), ["Top.top"])
    with pytest.raises(Failed, match=r"top\.json: Terms\.slack"):
        prove(
            replace(top, base=edited(layer, "slack := 0", "slack := 1000")), Context(), ["Top.top"]
        )
    with pytest.raises(Rejected, match=r"assumed, not proved: MultiVAW\.Top\.top$"):
        prove(edited(top, "trivial. Qed.", "Admitted."), Context())


def test_an_error_of_coq_is_not_taken_for_an_answer(layer):
    library = built(layer, "pinning").library
    with Dialogue(library, "Check 0.") as coq, pytest.raises(Rejected, match="not found"):
        coq.ask("Check missing.")


def test_the_shipped_record_is_what_a_renewal_would_write(coq, tmp_path):
    if coq.name not in TESTED:
        pytest.skip(f"{coq.name} has no record of pins")
    fresh = replace(PAPER, record=Path(shutil.copy(PAPER.record, tmp_path)))
    assert renew.renew(fresh, Context().run) == []
    assert json.loads(fresh.record.read_bytes()) == json.loads(PAPER.record.read_bytes())
