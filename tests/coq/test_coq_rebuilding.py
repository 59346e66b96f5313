"""A change costs only what depends on it, and no answer outlives what it was about.

Coq is given tiny files here. Its programs are wrapped in scripts that note each call.
"""

import os
import re
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest

from proofs_check.coq import build, renew, toolchain
from proofs_check.coq.layers import Layer, built, prove
from proofs_check.coq.toolchain import Rejected
from proofs_check.core.evidence import Context, Failed, Skipped

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the wrappers are shell scripts")

TRIVIAL = "left. exact I."
SOURCES = {
    "Low": f"Require Classical_Prop. Lemma low : True \\/ ~ True. Proof. {TRIVIAL} Qed.",
    "Middle": "Require MultiVAW.Low. Definition middle := Low.low.",
    "Top": "Require MultiVAW.Middle. Theorem top : True \\/ ~ True. exact Middle.middle. Qed.",
    "Aside": "Definition aside := 0.",
}
MORE = " Definition more := 0."


class Calls:
    """The calls to Coq's programs, with a way to make one of them misbehave."""

    def __init__(self, folder):
        self.folder, self.log = folder, folder / "calls"
        self.real = {program: shutil.which(program) for program in ("coqc", "coqchk", "coqtop")}
        for program in self.real:
            self.wrap(program)

    def wrap(self, program, first=":"):
        """Note each call that has to do with our files, and run the shell command `first`."""
        note = f'case "$*" in *MultiVAW*) echo "{program} $*" >> "{self.log}"; {first};; esac'
        (self.folder / program).write_text(f'#!/bin/sh\n{note}\nexec {self.real[program]} "$@"\n')
        (self.folder / program).chmod(0o755)

    def take(self):
        """Since the last time: the modules compiled, those rechecked, and the starts of coqtop."""
        log = self.log.read_text() if self.log.exists() else ""
        self.log.write_text("")
        compiled, rechecked = re.findall(r"(\w+)\.v\n", log), re.findall(r"MultiVAW\.(\w+)", log)
        return sorted(compiled), sorted(rechecked), len(re.findall("(?m)^coqtop", log))


@pytest.fixture
def calls(tmp_path, monkeypatch):
    try:
        toolchain.find_toolchain()
    except Skipped as reason:  # in CI the claims themselves then fail
        pytest.skip(str(reason))
    calls = Calls(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("MULTIVAW_CACHE", str(tmp_path / "cache"))
    return calls


@pytest.fixture
def layer(tmp_path):
    return Layer(lambda: SOURCES, ("Top",), tmp_path / "pinned.json")


@pytest.fixture
def warm(layer, calls):
    """The layer, once it has been pinned and proved."""
    renew.renew(layer, "pinning")
    prove(layer, Context(), ["Top.top"])
    calls.take()
    return layer


def edited(layer, **changes):
    return replace(layer, sources=lambda: {**layer.sources(), **changes})


def test_a_change_costs_only_the_files_that_depend_on_it(warm, calls, capsys):
    for module, stale in [("Top", ["Top"]), ("Middle", ["Middle", "Top"]), ("Aside", ["Aside"])]:
        capsys.readouterr()
        prove(edited(warm, **{module: SOURCES[module] + MORE}), Context(), ["Top.top"])
        assert calls.take() == (stale, stale, 1)
        progress = capsys.readouterr().err
        assert sorted(re.findall(r"compiled (\w+)\.v \(\d of 4\)", progress)) == stale
        assert f"rechecking {len(stale)} of 4 files" in progress


def test_without_a_change_coq_only_loads_the_proofs_once_in_each_run(warm, calls, capsys):
    capsys.readouterr()
    for run, starts in [("first", 1), ("first", 0), ("second", 1)]:
        prove(warm, Context(run=run), ["Top.top"])
        assert calls.take() == ([], [], starts)
    assert capsys.readouterr().err == ""


def test_a_change_to_the_base_costs_only_the_files_above_that_depend_on_it(warm, calls):
    above = {"OnLow": "Require MultiVAW.Low.", "OnTop": "Require MultiVAW.Top."}
    upper = Layer(lambda: above, (), warm.record, base=warm)
    built(upper, "first")
    calls.take()
    built(replace(upper, base=edited(warm, Middle=SOURCES["Middle"] + MORE)), "second")
    stale = ["Middle", "OnTop", "Top"]
    assert calls.take() == (stale, stale, 0)


@pytest.mark.parametrize(
    ("proof", "complaint"),
    [
        ("apply Classical_Prop.classic. Qed.", r"Top\.top assumes Classical_Prop\.classic"),
        ("Admitted.", r"assumed, not proved: MultiVAW\.Low\.low"),
    ],
    ids=["axiom", "admitted"],
)
def test_a_bad_proof_two_files_down_is_found_in_every_run(warm, proof, complaint):
    """Such a change can leave the compiled files above it the same, byte for byte."""
    changed = edited(warm, Low=SOURCES["Low"].replace(f"{TRIVIAL} Qed.", proof))
    for sources in ({}, {}, {"Aside": MORE}):
        with pytest.raises(Failed, match=complaint):
            prove(edited(changed, **sources), Context(), ["Top.top"])


def test_an_import_that_coqdep_misses_is_an_error_and_not_a_stale_file(layer, calls):
    calls.real["coqdep"] = shutil.which("coqdep")
    calls.wrap("coqdep", f'{calls.real["coqdep"]} "$@" | sed "s/ Low.vo//"; exit')
    with pytest.raises(Rejected, match=r"Middle\.v.*Low"):
        built(layer, "first")


def test_a_damaged_cache_is_mended(warm, calls):
    library = built(warm, "first").library
    whole = (library / "Top.vo").read_bytes()
    for pattern, compiled, rechecked in [
        ("*/library/Top.vo", [], []),
        ("*/manifest.json", [], []),
        ("**/Top.vo", ["Top"], []),
        ("*/checked.json", [], sorted(SOURCES)),
    ]:
        for file in library.parents[1].glob(pattern):
            file.write_bytes(b"{")
        prove(warm, Context(), ["Top.top"])
        assert calls.take() == (compiled, rechecked, 1)
        assert (library / "Top.vo").read_bytes() == whole


def test_a_failure_is_shared_by_its_run_and_costs_the_next_only_that_file(layer, calls):
    broken = edited(layer, Top=SOURCES["Top"] + " Check no_such_lemma.")
    for run, compiled in [("first", sorted(SOURCES)), ("first", []), ("second", ["Top"])]:
        with pytest.raises(Rejected, match="no_such_lemma"):
            built(broken, run)
        assert calls.take() == (compiled, [], 0)
    built(layer, "third")
    assert calls.take() == (["Top"], sorted(SOURCES), 0)


def test_nothing_made_beside_a_stray_library_outlives_it(layer, calls, tmp_path, monkeypatch):
    """A stray copy of one of MathComp's files makes one source fail, and lets another compile."""
    stray = tmp_path / "stray/mathcomp/ssreflect/ssrnotations.v"
    stray.parent.mkdir(parents=True)
    stray.write_text("Definition stray := 0.")
    toolchain.run("coqc", "-Q", "mathcomp", "mathcomp", str(stray), cwd=tmp_path / "stray")
    loading = "From mathcomp.ssreflect Require ssrnotations."
    needs_real = edited(layer, Aside=f"{loading} Fail Check ssrnotations.stray.")
    needs_stray = edited(layer, Aside=f"{loading} Check ssrnotations.stray.")
    with monkeypatch.context() as patch:
        patch.setenv("COQPATH", str(tmp_path / "stray"))
        built(needs_stray, "first")
        with pytest.raises(Rejected, match=r"Aside\.v"):
            built(needs_real, "first")
    built(needs_real, "second")
    with pytest.raises(Rejected, match="stray was not found"):
        built(needs_stray, "second")


@pytest.mark.parametrize(
    ("program", "ending", "complaint"),
    [
        ("coqc", "kill -9 $$", r"^coqc on (Aside|Low)\.v was killed.* memory"),
        ("coqc", "exit 137", r"^coqc on (Aside|Low)\.v was killed.* memory"),
        ("coqc", "kill -15 $$", r"^coqc on (Aside|Low)\.v was stopped by signal 15"),
        ("coqchk", "kill -9 $$", "^coqchk was killed.* memory"),
        ("coqtop", "kill -9 $$", "^coqtop was killed.* memory"),
    ],
)
def test_a_killed_coq_is_named_and_tried_again(layer, calls, program, ending, complaint):
    calls.wrap(program, f"echo Warning: unrelated; {ending}")
    with pytest.raises(Rejected, match=complaint) as error:
        prove(layer, Context(), ["Top.top"])
    assert "unrelated" not in str(error.value)
    calls.wrap(program)
    renew.renew(layer, "pinning")
    prove(layer, Context(), ["Top.top"])


def test_warnings_do_not_crowd_out_the_error_and_are_kept_for_ci(layer, calls):
    warns = '#[deprecated(since="1")] Notation old := 0.' + " Check old." * 20
    with pytest.raises(Rejected, match=r'^coqc on Aside\.v: File "./Aside.v", line 2.*no_such'):
        built(edited(layer, Aside=f"{warns}\nCheck no_such_lemma."), "first")
    built(edited(layer, Aside=warns), "second")
    reused = built(edited(layer, Aside=warns, Top=MORE), "third").library
    assert "deprecated" in (reused / "Aside.log").read_text()


def test_files_that_import_each_other_are_named(layer, calls):
    with pytest.raises(Rejected, match=r"import each other: .*Middle"):
        built(edited(layer, Low="Require MultiVAW.Top."), "first")


def test_processes_that_ask_together_share_one_build(calls):
    coq = toolchain.find_toolchain()
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        first, second = pool.map(build.compile_all, [SOURCES] * 2, [coq] * 2, "ab")
        list(pool.map(build.recheck, [first, second], "ab"))
    assert first == second
    assert calls.take() == (sorted(SOURCES), sorted(SOURCES), 0)
