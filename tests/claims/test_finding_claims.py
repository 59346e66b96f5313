"""A claim is found in any folder, and its checks by any of its names."""

import subprocess
import sys
from pathlib import Path

import pytest

from proofs_check import claims
from proofs_check.core.registry import CLAIMS

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "place", [["tests/claims/test_claims.py"], ["--pyargs", "proofs_check.test_claims"]]
)
def test_pytest_finds_a_check_by_any_alias(place):
    chosen = (
        "(theorem_1 and theorem-1 and theorem_3_1 and theorem-3.1 and main_bound_on)"
        " or corollary_2/ridge_bound_against or (proposition_3 and proposition_4.3 and m5)"
    )
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "-k", chosen, *place]
    printed = subprocess.check_output(command, cwd=ROOT, text=True)
    assert [line.partition("::")[2] for line in printed.splitlines() if "::" in line] == [
        "test_check[theorem-3.1/main-bound-on-long-games]",
        "test_check[corollary-3.2/ridge-bound-against-opponents]",
        "test_check[proposition-4.3/m5]",
    ]


def test_a_claim_in_a_new_folder_is_found_and_an_editors_backup_is_not(tmp_path, monkeypatch):
    source = "from proofs_check.core.registry import Claim\nClaim('dropped', '', '', '')\n"
    for name in ("mine/new.py", "mine/.#new.py", "mine/.ipynb_checkpoints/new.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(source)
    monkeypatch.setattr(claims, "__path__", [*claims.__path__, str(tmp_path)])
    try:
        assert claims.find_claim("dropped").module == "proofs_check.claims.mine.new"
    finally:
        CLAIMS.pop("dropped", None)
