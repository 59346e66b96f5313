"""What conftest.py makes of a missing package, in a small project of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FILES = {
    "pyproject.toml": '[project.optional-dependencies]\nfast = ["not-installed>=1"]',
    "tests/test_top.py": "import not_installed.part",
    "tests/test_inside.py": (
        "import pytest\n"
        "@pytest.fixture\n"
        "def package(): import not_installed\n"
        "def test_fixture(package): assert package\n"
        "def test_body(): import not_installed\n"
        "def test_theorem(): assert 1 + 1 == 2\n"
    ),
}


@pytest.mark.parametrize(
    ("strict", "options", "more", "status", "summary"),
    [
        ("", [], {}, 0, "1 passed, 3 skipped"),
        ("1", [], {}, 1, "2 failed, 1 passed, 1 error"),
        ("1", ["-k", "theorem"], {}, 0, "1 passed, 3 deselected"),
        ("", [], {"tests/test_misspelt.py": "import not_declared"}, 2, "1 error"),
    ],
)
def test_a_missing_package(strict, options, more, status, summary, tmp_path):
    (tmp_path / "tests").mkdir()
    shutil.copy(Path(__file__).parents[1] / "conftest.py", tmp_path / "tests")
    for name, text in (FILES | more).items():
        (tmp_path / name).write_text(text)
    variables = {"CI": "true", "MULTIVAW_STRICT": strict, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *options],
        cwd=tmp_path,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout
    assert done.stdout.splitlines()[-1].startswith(summary)
