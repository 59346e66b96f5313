"""The committed report, the docs' examples, and the packages."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from proofs_check.claims import all_claims
from proofs_check.cli import main
from proofs_check.core.evidence import STRICT, is_set
from proofs_check.markdown import plain

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "REPORT.md", *sorted(ROOT.glob("docs/**/*.md"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(name), re.DOTALL | re.MULTILINE)


def test_the_committed_report_is_short_and_all_of_its_checks_passed():
    assert len(text("REPORT.md").splitlines()) <= 150
    results = json.loads(text("docs/evidence/results.json"))
    assert results["format"] == 1
    assert {e["status"] for claim in results["claims"] for e in claim["evidence"]} == {"passed"}


def report_is_out_of_date(difference):
    """Only a machine with Coq and all the data can renew the report, so only CI insists on it."""
    stop = pytest.fail if is_set(STRICT) else pytest.skip
    stop(f"the committed report is out of date ({difference}): `make report` renews it")


def test_the_report_has_exactly_the_listed_claims_and_checks():
    pages = "".join(map(text, ROOT.glob("docs/evidence/*.md")))
    results = json.loads(text("docs/evidence/results.json"))
    reported = [
        *re.findall(r"^### (\S+)\n\n\*\*(.*?)\*\* ·", pages, re.MULTILINE),
        *((claim["id"], e["check"]) for claim in results["claims"] for e in claim["evidence"]),
    ]
    listed = [(claim.id, plain(claim.title)) for claim in all_claims()]
    listed += [(claim.id, check.name) for claim in all_claims() for check in claim.checks]
    if sorted(reported) != sorted(listed):
        report_is_out_of_date(f"it differs in {sorted(set(reported) ^ set(listed))}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)", prose)
    broken = {name for name, _ in links if not (page.parent / name).exists()}
    if broken and page.parent.name == "evidence" and all(name.endswith(".py") for name in broken):
        report_is_out_of_date(f"{page.name} links to {sorted(broken)}")
    assert broken == set()
    for name, anchor in links:
        if anchor and name.endswith(".md"):
            headings = re.findall(r"^#+ (.*)", text(page.parent / name), re.MULTILINE)
            slugs = [re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings]
            assert anchor in slugs, name


def test_the_replay_manual_is_right(tmp_path, capsys):
    outputs = []
    for example in blocks("docs/replay.md", "json"):
        (tmp_path / "case.json").write_text(example, encoding="utf-8")
        assert main(["replay", str(tmp_path / "case.json")]) == 0
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == blocks("docs/replay.md", "text")[0]


def test_a_wheel_from_the_sdist_runs_the_audit_outside_the_checkout(tmp_path):
    def python(*arguments, **options):
        done = subprocess.run(
            [sys.executable, *arguments], capture_output=True, text=True, **options
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    made = shutil.ignore_patterns(
        ".git", ".venv", ".*_cache", "__pycache__", "build", "data", "mutants"
    )
    clone, site = shutil.copytree(ROOT, tmp_path / "clone", ignore=made), tmp_path / "site"
    (clone / "sales.state").write_text("a user's own file")
    python("-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path, cwd=clone)
    python("-m", "tarfile", "-e", next(tmp_path.glob("*.tar.gz")), tmp_path / "sdist")
    (unpacked,) = (tmp_path / "sdist").iterdir()
    assert not (unpacked / "sales.state").exists()
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=unpacked)
    python("-m", "zipfile", "-e", next(tmp_path.glob("*.whl")), site)
    for package in ("proofs_check", "multivaw_forecast"):
        shipped = (".py", ".v", ".json", ".md", ".css")
        files = [p for p in (ROOT / package).rglob("*") if p.suffix in shipped]
        assert [p for p in files if not (site / p.relative_to(ROOT)).exists()] == []
    environment = os.environ | {"PYTHONPATH": str(site)}
    python("-m", "proofs_check", "run", "lemma-c.1", "--no-coq", cwd=tmp_path, env=environment)
    assert "../../site/proofs_check/claims/paper/proof_steps.py" in text(
        tmp_path / "build/audit/paper.md"
    )
