"""Imports run one way, as docs/architecture.md draws them."""

import ast
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
AUDIT = ROOT / "proofs_check"
FLOORS = [
    {"core"},
    {"oracle", "datasets", "markdown", "plot_style"},
    {"accuracy", "adversaries", "coq", "engine_checks", "experiments", "mistakes"},
    {"claims"},
    {"conformance", "report"},
    {"cli", "__init__", "test_claims"},
    {"__main__"},
]
FLOOR = {room: floor for floor, rooms in enumerate(FLOORS) for room in rooms}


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


def not_below(room, names):
    rooms = {name.split(".")[1] for name in names if name.startswith("proofs_check.")}
    return {other for other in rooms - {room} if FLOOR[other] >= FLOOR[room]}


@pytest.mark.parametrize(
    "place",
    [*AUDIT.glob("*.py"), *(p.parent for p in AUDIT.glob("*/__init__.py"))],
    ids=lambda place: place.stem,
)
def test_a_room_of_the_audit_imports_only_from_lower_floors(place):
    assert place.stem in FLOOR, "give it a floor here and in docs/architecture.md"
    assert not_below(place.stem, imports_under(place)) == set()


def test_an_import_upwards_or_sideways_is_noticed():
    source = "def f():\n from ..report import files\n from .. import coq, core\n from . import a"
    names = imports(source, "proofs_check.adversaries")
    assert not_below("adversaries", names) == {"report", "coq"}


def test_the_packages_import_one_way():
    reference = ROOT / "reference"
    assert packages(imports_under(reference / "multivaw", reference)) == {"numpy", "multivaw"}
    assert packages(imports_under(reference / "multivaw/paper.py", reference)) == {"numpy"}
    assert "proofs_check" not in packages(imports_under(ROOT / "multivaw_forecast"))
    assert "matplotlib" not in packages(imports_under(AUDIT / "core"))
