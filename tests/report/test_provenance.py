"""A run says what made it, and its files keep the keys of the first release."""

import json
import platform
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from report_support import staged, text

from proofs_check.cli import main
from proofs_check.core.evidence import Failed, Skipped
from proofs_check.report import provenance

SAMPLES = Path(__file__).with_name("format-1")  # written by commit ca0db67


def commit(folder, *files):
    for file in files:
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_text(str(folder))
    git = ["git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-verify", "--no-gpg-sign", "-m", "Add"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    return subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for name in ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"):
        monkeypatch.delenv(name, raising=False)
    folder = tmp_path / "clone"
    return folder, commit(folder, "reference/multivaw/paper.py", "README.md")


@pytest.mark.parametrize(
    ("file", "modified"),
    [("README.md", True), ("reference/multivaw/new.py", True), ("my_notes.txt", False)],
)
def test_an_edit_or_a_new_source_file_modifies_the_tree(clone, file, modified):
    folder, head = clone
    assert provenance.checkout(folder) == (head, False)
    (folder / file).write_text("new")
    assert provenance.checkout(folder) == (head, modified)


def test_the_commit_of_another_repository_is_never_given(clone, tmp_path, monkeypatch):
    (folder, head), other = clone, tmp_path / "other"
    commit(other, "proofs_check/cli.py", "vendored/reference/multivaw/paper.py")
    (folder / "site-packages").mkdir()
    for root in (other, other / "vendored", folder / "site-packages", tmp_path):
        assert provenance.checkout(root) == (None, None)
    monkeypatch.chdir(other)
    monkeypatch.setenv("GIT_DIR", str(other / ".git"))
    assert provenance.checkout(folder) == (head, False)


def test_without_git_the_commit_is_unknown(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "(commit unknown)" in provenance.provenance(wants_coq=False).in_words()


def test_coq_is_named_only_if_it_is_wanted_and_found(monkeypatch):
    found = SimpleNamespace(version="8.20.1", mathcomp="2.3.0")
    monkeypatch.setattr(provenance, "find_toolchain", lambda: found)
    assert "Coq 8.20.1 with MathComp 2.3.0." in provenance.provenance(True).in_words()
    assert "did not use Coq" in provenance.provenance(False).in_words()
    for error in (Skipped, Failed):

        def fail(error=error):
            raise error

        monkeypatch.setattr(provenance, "find_toolchain", fail)
        assert "did not use Coq" in provenance.provenance(True).in_words()


def test_a_run_stores_and_reports_what_made_it(tmp_path):
    assert main(["run", "constant-0.9", "--out", str(tmp_path)]) == 0
    stored = json.loads((tmp_path / "results.json").read_bytes())["provenance"]
    assert (stored["python"], stored["coq"]) == (platform.python_version(), None)
    assert stored["libraries"]["numpy"] == np.__version__
    for name in ("REPORT.md", "report.html"):
        assert provenance.Provenance(**stored).in_words().encode() in (tmp_path / name).read_bytes()


def test_the_files_keep_the_keys_of_the_first_release(tmp_path):
    old = json.loads((SAMPLES / "results.json").read_bytes())
    run = staged(tmp_path, only=[claim["id"] for claim in old["claims"]])
    new = json.loads(text(run, "results.json"))
    assert new["format"] == old["format"]
    assert new.keys() >= old.keys()
    for before, now in zip(old["claims"], new["claims"], strict=True):
        assert now.keys() >= before.keys()
        assert all(now[key] == before[key] for key in ("id", "aliases", "expected"))
        assert now["evidence"][0].keys() >= before["evidence"][0].keys()
    old = json.loads((SAMPLES / "timings.json").read_bytes())
    new = json.loads(text(run, "timings.json"))
    assert new["format"] == old["format"]
    assert all("seconds" in new["checks"][check] for check in old["checks"])
