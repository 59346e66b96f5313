"""The claim and the learner of docs/contributing.md work when they are saved as the page says."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/contributing.md").read_text(encoding="utf-8")
CLAIM, LEARNER = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
(LINE,) = re.findall(r"^\+(.*\n)", PAGE, re.MULTILINE)
CLAIM_FILE, LEARNER_FILE = re.findall(r"Save this as\s`(.*?)`", PAGE)


def test_a_copy_with_both_additions_checks_the_claim_and_plays_the_learner(tmp_path):
    for package in ("proofs_check", "reference"):
        shutil.copytree(ROOT / package, tmp_path / package)
    (tmp_path / CLAIM_FILE).write_text(CLAIM, encoding="utf-8")
    # The copy of the learner notes each update, to show that the audit really plays it.
    noting = f'{LEARNER}        open("played", "w").close()\n'
    (tmp_path / LEARNER_FILE).write_text(noting, encoding="utf-8")
    listing = tmp_path / "proofs_check/core/learner_list.py"
    listed = listing.read_text(encoding="utf-8").replace("LEARNERS = (\n", f"LEARNERS = (\n{LINE}")
    listing.write_text(listed, encoding="utf-8")

    path = os.pathsep.join(map(str, [tmp_path, tmp_path / "reference", ROOT]))
    arguments = ["run", "shrinkage", "minimax-changing-trees", "--no-coq"]
    done = subprocess.run(
        [sys.executable, "-m", "proofs_check", *arguments],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path, "MULTIVAW_DATA": ""},
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads((tmp_path / "build/audit/results.json").read_bytes())
    assert [claim["verdict"] for claim in results["claims"]] == ["holds", "holds"]
    assert (tmp_path / "played").exists()
