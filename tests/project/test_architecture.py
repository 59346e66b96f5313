"""Imports run one way, as docs/architecture.md draws them."""

import ast
import sys
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
AUDIT = ROOT / "proofs_check"
FLOORS = {
    "proofs_check": [
        {"core"},
        {"oracle", "datasets", "markdown", "plot_style"},
        {"accuracy", "adversaries", "coq", "engine_checks", "experiments", "mistakes"},
        {"claims"},
        {"conformance", "report"},
        {"cli", "__init__", "test_claims"},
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
ROOMS = [
    path.parent if path.parent.name != package else path
    for package in FLOORS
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


def not_below(package, room, names):
    floor = {each: k for k, rooms in enumerate(FLOORS[package]) for each in rooms}
    assert room in floor, "give it a floor here and in docs/architecture.md"
    rooms = {name.split(".")[1] for name in names if name.startswith(f"{package}.")}
    return {other for other in rooms - {room} if floor[other] >= floor[room]}


@pytest.mark.parametrize("place", ROOMS, ids=lambda place: f"{place.parent.name}.{place.stem}")
def test_a_room_imports_only_from_lower_floors(place):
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
