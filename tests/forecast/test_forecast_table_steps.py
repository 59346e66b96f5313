"""Reading a table is a line of steps, in the order that the package's docstring gives."""

import ast
import re
from pathlib import Path

import pytest

from multivaw_forecast import tables

FOLDER = Path(tables.__file__).parent
ORDER = re.findall(r"`(\w+)`", tables.__doc__)


def modules_imported(source):
    """The modules of the package that the source imports, even inside a function."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            parts = [tables.__name__] if getattr(node, "level", 0) else []
            parts += filter(None, [getattr(node, "module", None)])
            names += [".".join([*parts, alias.name]) for alias in node.names]
    return set(re.findall(rf"{tables.__name__}\.(\w+)", " ".join(names)))


def test_the_docstring_names_each_module_once():
    assert sorted(ORDER) == sorted(path.stem for path in FOLDER.glob("[a-z]*.py"))


@pytest.mark.parametrize("module", ORDER)
def test_a_module_imports_only_from_those_before_it(module):
    source = (FOLDER / f"{module}.py").read_bytes()
    assert modules_imported(source) <= set(ORDER[: ORDER.index(module)])


def test_each_way_to_import_is_noticed():
    source = (
        "import multivaw_forecast.tables.a\nfrom multivaw_forecast.tables import b\n"
        "def f():\n from multivaw_forecast.tables.c import x\n from . import d\n from .e import y"
    )
    assert modules_imported(source) == set("abcde")
