"""The README and the manual show today's code."""

import inspect
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from multivaw import paper
from proofs_check.claims import find_claim

ROOT = Path(__file__).parents[2]


def blocks(name, language):
    page = (ROOT / name).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def printed(example):
    return re.findall(r"print\(.*\)  # (.*)", example)


def test_the_excerpt_is_the_multivaw_of_paper_py():
    assert textwrap.dedent(inspect.getsource(paper.MultiVAW)) in blocks("README.md", "python")


def test_the_table_of_results_names_claims_and_coq_statements_that_exist():
    page = (ROOT / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| `([\w*]+)` \| `proofs-check run (\S+)` \|", page)
    assert len(rows) == len(list(ROOT.glob("tests/test_*.py")))
    for statement, name in rows:
        assert re.search(rf"Theorem {statement.replace('*', '.+')}\b", find_claim(name).formal())


def test_the_examples_of_rotations_print_what_they_say(capsys):
    examples = "".join(blocks("docs/rotations.md", "python"))
    exec(examples, {})
    assert capsys.readouterr().out.splitlines() == printed(examples) != []


@pytest.mark.parametrize("page", ["README.md", "docs/reference.md"])
def test_the_example_prints_what_it_says(page, capsys):
    example = blocks(page, "python")[-1]
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == printed(example) != []


def test_the_forecasting_commands_run(tmp_path, monkeypatch):
    from multivaw_forecast.cli import main

    monkeypatch.chdir(tmp_path)
    lines = blocks("docs/forecaster/forecasting.md", "sh")[0].splitlines()
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("multivaw ")]
    assert [main(command[1:]) for command in commands] == [0, 0]


def test_a_copy_of_paper_py_works_alone(tmp_path):
    shutil.copy(paper.__file__, tmp_path)
    (example,) = blocks("docs/reference.md", "python")
    script = "import sys\nsys.modules['multivaw'] = None\n" + example.replace("from multivaw ", "")
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.decode().splitlines() == printed(example), done.stderr
