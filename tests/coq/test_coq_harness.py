"""The harness must fail on whatever is not a proof. Coq is given tiny files here."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

import proofs_check
from proofs_check.claims import find_claim
from proofs_check.claims.helpers import formal
from proofs_check.coq import assumptions, build, cache, layers, pins, systems, toolchain
from proofs_check.core.evidence import Context, Failed, Skipped
from proofs_check.core.runner import run_check

SAMPLES = Path(__file__).with_name("samples")
THEOREM = "Paper.coherence"
PROVED = "Theorem coherence : 0 = 0. Proof. reflexivity. Qed."
ADMITTED = "Lemma gap : 0 = 0. Admitted. Theorem coherence : 0 = 0. Proof. exact gap. Qed."
CLASSICAL = (
    "Require Classical_Prop. Theorem coherence : True \\/ ~ True. "
    "Proof. apply Classical_Prop.classic. Qed."
)


def paper(text):
    facts = " ".join(f"Fact {name} : True. Proof. exact I. Qed." for name in formal.DEFINITIONS)
    return {"Paper": f"{facts}\n{text}\n"}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MULTIVAW_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def coq():
    try:
        return toolchain.find_toolchain()
    except Skipped as reason:  # in CI the claims themselves then fail
        pytest.skip(str(reason))


@pytest.fixture
def use(tmp_path, monkeypatch):
    """Put this text in the place of Paper.v, and pin it if asked to."""

    def install(text, pinned=False):
        layer = replace(layers.PAPER, sources=lambda: paper(text), record=tmp_path / "pinned.json")
        monkeypatch.setattr(formal, "PAPER", layer)
        if pinned:
            proofs = layers.built(layer, "pinning")
            record = pins.renewed({}, proofs.pinnable(proofs.stated), proofs.toolchain.name)
            pins.write_record(layer.record, record, [])
        return layer.record

    return install


def formal_result(claim="coherence", **context):
    (check,) = (c for c in find_claim(claim).checks if c.kind == "coq")
    return run_check(check, Context(**context))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (ADMITTED, "assumed, not proved: MultiVAW.Paper.gap"),
        (f"Axiom unused : False. {PROVED}", "assumed, not proved: MultiVAW.Paper.unused"),
        (CLASSICAL, "Paper.coherence assumes Classical_Prop.classic"),
        (f"(* {PROVED} *)", "not stated in Coq: Paper.coherence"),
        ("Theorem coherence : 0 = 1. Abort.", "coherence was not found"),
        ("Theorem coherence : 0 = 1. Proof. reflexivity. Qed.", 'Paper.v", line 2'),
        (
            "Unset Guard Checking. Fixpoint loop (n : nat) : False := loop n. "
            "Theorem coherence : False. Proof. exact (loop 0). Qed.",
            "MultiVAW.Paper.loop",
        ),
    ],
    ids=["admitted", "unused axiom", "library axiom", "missing", "aborted", "false", "unguarded"],
)
def test_what_is_not_a_proof_fails(coq, use, text, complaint):
    use(text)
    result = formal_result()
    assert result.status == "failed"
    assert complaint in result.outcome.summary
    assert not result.outcome.refutes


@pytest.mark.parametrize(
    ("text", "status"),
    [(PROVED, 0), (ADMITTED, 1), ("Theorem coherence : True. Proof. exact I. Qed.", 1)],
    ids=["proved", "admitted", "weakened"],
)
def test_exit_status_of_a_run(coq, use, tmp_path, text, status):
    copy = tmp_path / "proofs_check"
    shutil.copytree(Path(proofs_check.__file__).parent, copy, ignore=shutil.ignore_patterns("*.v"))
    (copy / "coq/theories/Paper.v").write_text(paper(text)["Paper"])
    shutil.copy(use(PROVED, pinned=True), copy / "coq/pinned.json")
    command = [sys.executable, "-m", "proofs_check", "run", "coherence", "--out", "out"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stdout + done.stderr
    report = (tmp_path / "out/REPORT.md").read_text(encoding="utf-8")
    assert ("holds, proved" in report) == (status == 0)
    details = (tmp_path / "out/paper.md").read_text(encoding="utf-8")
    assert ("As Coq proved it" in details) == (status == 0)


def test_only_the_result_with_an_axiom_is_blamed(coq, tmp_path):
    library, names = build.compile_all(paper(CLASSICAL), coq, "run"), ["Paper.def_vec", THEOREM]
    with toolchain.Dialogue(library, assumptions.require(names)) as dialogue:
        found = assumptions.forbidden_assumptions(dialogue, names, tmp_path)
    assert found == {"Paper.def_vec": [], THEOREM: ["Classical_Prop.classic"]}


def test_a_warm_cache_proves_nothing_without_a_working_coq(coq, use, monkeypatch):
    def broken(*arguments):
        raise toolchain.Rejected("coqc: broken")

    use(PROVED, pinned=True)
    assert formal_result().status == "passed"
    monkeypatch.setattr(toolchain.Dialogue, "ask", broken)
    assert formal_result().status == "failed"


def test_the_key_follows_sources_coq_and_libraries():
    entries = [
        cache.entry({name: text}, toolchain.Toolchain(version, libraries))
        for name, text, version, libraries in ["abcd", "xbcd", "axcd", "abxd", "abcx", "abcd"]
    ]
    assert len(set(entries)) == 5
    assert entries[0] == entries[-1]


def test_stored_records_of_format_1_open(tmp_path):
    assert list(cache.read_record(SAMPLES / "manifest.json")["checked"]) == ["Paper.vo"]
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)  # with no build for Coq to load
    with toolchain.Dialogue(tmp_path, assumptions.require([THEOREM])) as dialogue:
        assumptions.load(dialogue, [THEOREM], "sample", tmp_path)
        found = assumptions.forbidden_assumptions(dialogue, [THEOREM], tmp_path)
    assert found == {"Paper.coherence": ["Classical_Prop.classic"]}
    (tmp_path / "later.json").write_text(json.dumps({"format": 2, "checked": {}}))
    assert cache.read_record(tmp_path / "later.json") == {}


def test_without_a_writable_cache_a_temporary_one_serves(coq, use, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    use(PROVED, pinned=True)
    assert formal_result().status == "passed"
    assert list(tmp_path.glob("multivaw-cache*/coq/*/library/Paper.vo"))


@pytest.mark.skipif(sys.platform == "win32", reason="temporary folders are private there")
def test_a_temporary_cache_that_others_can_write_to_is_refused(tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache.entry({}, toolchain.Toolchain("8.16.1", "")).parents[1].chmod(0o777)
    with pytest.raises(Failed, match=r"other users can write.*MULTIVAW_CACHE"):
        cache.entry({}, toolchain.Toolchain("8.16.1", ""))


@pytest.mark.parametrize("claim", ["theorem-3.1", "coq-link"])
@pytest.mark.parametrize(("strict", "status"), [(False, "skipped"), (True, "failed")])
def test_without_coq(tmp_path, monkeypatch, claim, strict, status):
    assert formal_result(claim, coq=False, strict=strict).status == "skipped"
    monkeypatch.setenv("PATH", str(tmp_path))
    result = formal_result(claim, strict=strict)
    assert result.status == status
    assert f"coqc is not installed; {systems.how_to_get_coq()}" in result.outcome.summary


PYTEST = ["pytest", "--pyargs", "proofs_check.test_claims", "-k", "coherence and formal"]
AUDIT = ["proofs_check", "run", "coherence"]


@pytest.mark.parametrize(
    ("command", "variable", "status"),
    [(PYTEST, "CI", 0), (PYTEST, "MULTIVAW_STRICT", 1), (AUDIT, "CI", 1)],
)
def test_who_takes_a_missing_coq_for_a_failure(tmp_path, command, variable, status):
    environment = os.environ | {"PATH": str(tmp_path), "CI": "", "MULTIVAW_STRICT": ""}
    done = subprocess.run(
        [sys.executable, "-m", *command, *["-rs"] * (command is PYTEST)],
        cwd=tmp_path,
        env=environment | {variable: "true"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "coqc is not installed" in done.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_the_command_names_and_the_prompt_of_rocq_9(coq, use, tmp_path, monkeypatch):
    names = {"compile": "coqc", "dep": "coqdep", "check": "coqchk"}
    cases = [f'{new}) shift; exec {shutil.which(old)} "$@";;' for new, old in names.items()]
    cases.append(f'repl) shift; {shutil.which("coqtop")} "$@" 2>&1 | {sys.executable} -uc "$P";;')
    prompt = "import sys; [print(line.replace('Coq <', 'Rocq <'), end='') for line in sys.stdin]"
    rocq = tmp_path / "bin/rocq"
    rocq.parent.mkdir()
    script = (
        f'#!/bin/sh\nPATH="{os.environ["PATH"]}"\nP="{prompt}"\ncase $1 in {" ".join(cases)} esac'
    )
    rocq.write_text(script)
    rocq.chmod(0o755)
    use(PROVED, pinned=True)
    monkeypatch.setenv("MULTIVAW_CACHE", str(tmp_path / "another cache"))
    monkeypatch.setenv("PATH", str(rocq.parent))
    assert formal_result().status == "passed"


def test_the_version_of_mathcomp_in_an_opam_switch(tmp_path):
    (tmp_path / ".opam-switch/packages/coq-mathcomp-algebra-tactics.1.2.4").mkdir(parents=True)
    compiled = tmp_path / "lib/coq/user-contrib/mathcomp/algebra/all_algebra.vo"
    assert toolchain._mathcomp_version(compiled) is None
    (tmp_path / ".opam-switch/packages/coq-mathcomp-algebra.2.3.0").mkdir()
    assert toolchain._mathcomp_version(compiled) == "2.3.0"


def test_coq_without_mathcomp_is_skipped(coq, tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "_library_folders", lambda: [tmp_path])
    with pytest.raises(Skipped, match=r"MathComp.*is not installed"):
        toolchain.find_toolchain()


@pytest.mark.parametrize("ring", ["algebra_tactics/ring", "algebra/ring"], ids=["2.5", "2.6"])
def test_ring_is_found_in_either_folder_of_mathcomp(coq, tmp_path, monkeypatch, ring):
    others = ["algebra/all_algebra", "analysis/exp", "real_closed/complex", "real_closed/mxtens"]
    for name in [ring, *others, "zify/ssrZ"]:
        file = tmp_path / f"mathcomp/{name}.vo"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    monkeypatch.setattr(toolchain, "_library_folders", lambda: [tmp_path])
    assert toolchain.find_toolchain().version == coq.version


def test_a_build_that_fails_on_an_untested_coq_is_not_checked(coq, use, monkeypatch):
    monkeypatch.setattr(layers, "find_toolchain", lambda: toolchain.Toolchain("9.0.0", ""))
    use("Check no_such_lemma.")
    result = formal_result()
    assert result.status == "skipped"
    assert "Coq 9.0, MathComp unknown is untested" in result.outcome.summary
    assert systems.with_container() in result.outcome.summary
