"""`proofs-check`, as a user runs it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import multivaw
from proofs_check.claims import all_claims
from proofs_check.cli import main


def command(*arguments, cwd, **variables):
    environment = {
        k: v for k, v in os.environ.items() if k not in ("MULTIVAW_DATA", "CI", "MULTIVAW_STRICT")
    }
    return subprocess.run(
        [sys.executable, "-m", "proofs_check", *map(str, arguments)],
        cwd=cwd,
        env=environment | variables,
        capture_output=True,
        text=True,
        check=False,
    )


def test_list_shows_ids_and_aliases_with_the_main_claims_first(capsys):
    assert main(["list"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == len(all_claims())
    starts = [
        "theorem-3.1 (theorem-1)",
        "corollary-3.2 (corollary-2)",
        "proposition-4.3 (proposition-3)",
    ]
    assert all(map(str.startswith, lines, starts))


def test_bad_usage_is_status_2(tmp_path, capsys):
    (tmp_path / "file").touch()
    for arguments, cause in [
        (["theorem-31"], "did you mean theorem-"),
        (["vaw", "--data", str(tmp_path / "absent")], "is not a folder"),
        (["vaw", "--out", str(tmp_path / "file")], "cannot write"),
    ]:
        assert main(["run", *arguments]) == 2
        assert cause in capsys.readouterr().err


def test_the_same_seed_gives_the_same_results_whatever_else_runs(tmp_path):
    def results(out, *arguments):
        done = command(
            "run", *arguments, "--no-coq", "--out", out, cwd=tmp_path, PYTHONHASHSEED=out
        )
        assert done.returncode == 0, done.stdout + done.stderr
        claims = json.loads((tmp_path / out / "results.json").read_bytes())["claims"]
        return next(claim for claim in claims if claim["id"] == "sharp-ordering")

    first = results("1", "sharp-ordering")
    assert first == results("2", "lemma-c.1", "sharp-ordering", "--seed", "0")
    assert first != results("3", "sharp-ordering", "--seed", "1")


def test_absent_data_and_coq_read_not_checked(tmp_path):
    done = command("run", "corollary-4.4-2", "--no-coq", "--out", "out", cwd=tmp_path)
    assert done.returncode == 0
    assert "MULTIVAW_DATA" in done.stdout
    (claim,) = json.loads((tmp_path / "out/results.json").read_bytes())["claims"]
    statuses = {evidence["check"]: evidence["status"] for evidence in claim["evidence"]}
    assert [statuses[name] for name in ("employment", "labour", "m5")] == [
        "passed",
        "skipped",
        "skipped",
    ]
    assert (claim["verdict"], claim["proved"]) == ("holds", False)
    for name in ("REPORT.md", "paper.md", "report.html"):
        assert "not checked here" in (tmp_path / "out" / name).read_text(encoding="utf-8").lower()


def test_progress_is_a_bar_on_a_terminal_and_a_list_if_verbose(tmp_path, monkeypatch, capsys):
    arguments = ["run", "constant-0.9", "--out", str(tmp_path)]
    for terminal in (False, True):
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        assert main(arguments) == 0
        printed = capsys.readouterr()
        assert ("#] 1/1 checks" in printed.err) == terminal
        assert "[1/1]" not in printed.out
    assert main([*arguments, "--verbose"]) == 0
    printed = capsys.readouterr()
    assert "[1/1] passed  constant-0.9/" in printed.out
    assert printed.err == ""


@pytest.fixture
def broken_reference(tmp_path):
    """A copy of the reference in which MultiVAW is ridge."""
    package = shutil.copytree(Path(multivaw.__file__).parent, tmp_path / "broken/multivaw")
    with (package / "paper.py").open("a", encoding="utf-8") as source:
        source.write("\nMultiVAW.weights = FTRL.weights\n")
    return str(package.parent)


def test_a_failure_is_printed_saved_and_replayed(tmp_path, broken_reference):
    arguments = ["run", "regret-identity", "--no-coq", "--out", "out"]
    done = command(*arguments, cwd=tmp_path, PYTHONPATH=broken_reference)
    assert done.returncode == 1
    (saved,) = (tmp_path / "out/counterexamples").iterdir()
    assert saved.read_text(encoding="utf-8") in done.stdout
    assert (
        json.loads((tmp_path / "out/results.json").read_bytes())["claims"][0]["verdict"]
        == "refuted"
    )
    assert command("replay", saved, cwd=tmp_path, PYTHONPATH=broken_reference).returncode == 1
    assert command("replay", saved, cwd=tmp_path).returncode == 0
