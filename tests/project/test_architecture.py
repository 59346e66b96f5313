"""Imports run one way, as docs/architecture.md draws them."""

import ast
import json
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
AUDIT = ROOT / "proofs_check"
LAYERS = {
    "proofs_check": [
        {"core"},
        {"oracle", "datasets", "markdown", "plot_style"},
        {"accuracy", "adversaries", "coq", "engine_checks", "experiments", "mistakes"},
        {"claims"},
        {"conformance", "report"},
        {"your_code"},
        {"cli", "__init__", "conftest", "test_claims"},
        {"__main__"},
    ],
    "multivaw_forecast": [
        {"core", "employment"},
        {"engine", "online", "tables"},
        {"default_learner", "evaluation", "paper_learners"},
        {"run"},
        {"storage"},
        {"command", "forecaster"},
        {"cli", "__init__"},
    ],
}
# The parts of a package are the packages and modules directly within it.
PARTS = [
    path.parent if path.parent.name != package else path
    for package in LAYERS
    for pattern in ("*.py", "*/__init__.py")
    for path in (ROOT / package).glob(pattern)
]


def imports(source, package):
    """Every name that the source imports, in full, even inside a function."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_under(place, top=ROOT):
    for path in place.rglob("*.py") if place.is_dir() else [place]:
        yield from imports(path.read_bytes(), ".".join(path.parent.relative_to(top).parts))


def packages(names):
    return {name.split(".")[0] for name in names} - sys.stdlib_module_names


def not_below(package, part, names):
    layer = {each: k for k, parts in enumerate(LAYERS[package]) for each in parts}
    assert part in layer, "give it a layer here and in docs/architecture.md"
    parts = {name.split(".")[1] for name in names if name.startswith(f"{package}.")}
    return {other for other in parts - {part} if layer[other] >= layer[part]}


@pytest.mark.parametrize("place", PARTS, ids=lambda place: f"{place.parent.name}.{place.stem}")
def test_a_package_or_module_imports_only_from_lower_layers(place):
    assert not_below(place.parent.name, place.stem, imports_under(place)) == set()


def test_the_forecasters_modules_import_in_no_circle():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): set(imports_under(path))
        for path in (ROOT / "multivaw_forecast").rglob("*.py")
    }
    graph = {
        module: (names | {name.rpartition(".")[0] for name in names}) & modules.keys()
        for module, names in modules.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == set(modules)  # A circle would raise.


def test_an_import_upwards_or_sideways_is_noticed():
    source = "def f():\n from ..report import files\n from .. import coq, core\n from . import a"
    names = imports(source, "proofs_check.adversaries")
    assert not_below("proofs_check", "adversaries", names) == {"report", "coq"}


def test_the_packages_import_one_way():
    reference = ROOT / "reference"
    assert packages(imports_under(reference / "multivaw", reference)) == {"numpy", "multivaw"}
    assert packages(imports_under(reference / "multivaw/paper.py", reference)) == {"numpy"}
    assert "proofs_check" not in packages(imports_under(ROOT / "multivaw_forecast"))
    assert "matplotlib" not in packages(imports_under(AUDIT / "core"))


def run_python(program, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_no_module_of_the_audit_loads_the_forecaster_when_it_is_imported():
    program = """
import importlib, pkgutil, sys, proofs_check
for found in pkgutil.walk_packages(proofs_check.__path__, "proofs_check."):
    if not found.name.endswith("__main__"):
        importlib.import_module(found.name)
print(*sys.modules)
"""
    loaded = packages(run_python(program).split())
    assert {"proofs_check", "sympy"} <= loaded
    assert loaded.isdisjoint({"multivaw_forecast", "pandas", "vega_datasets"})


def test_the_main_results_are_checked_without_pandas(tmp_path):
    program = """
import os, sys
sys.modules["pandas"] = None
os.environ.pop("MULTIVAW_DATA", None)
from proofs_check.cli import main
sys.exit(main(sys.argv[1:]))
"""
    run_python(
        program, "run", "theorem-1", "proposition-3", "kronecker", "--no-coq", "--out", tmp_path
    )
    claims = json.loads((tmp_path / "results.json").read_bytes())["claims"]
    assert [claim["verdict"] for claim in claims] == ["holds"] * 3
    for row in (row for claim in claims for row in claim["evidence"]):
        assert row["status"] == ("skipped" if row["kind"] in ("coq", "data") else "passed")
        assert row["check"] != "employment" or "pandas" in row["summary"]


def test_a_check_is_added_by_the_module_that_states_its_claim():
    """Otherwise a claim's file would not show all of its evidence."""
    program = """
import sys
from proofs_check.core.registry import Check
create = Check.__init__

def noting(check, claim, *arguments, **options):
    frame = sys._getframe()
    while frame.f_code.co_name != "<module>":
        frame = frame.f_back
    print(claim.module, frame.f_globals["__name__"])
    create(check, claim, *arguments, **options)

Check.__init__ = noting
from proofs_check.claims import all_claims
all_claims()
"""
    pairs = [line.split() for line in run_python(program).splitlines()]
    assert pairs
    assert [(stated, added) for stated, added in pairs if stated != added] == []
