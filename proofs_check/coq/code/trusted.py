"""The part of paper.py that is not translated: its imports, type aliases and primitives.

A test cannot see a fault that waits for the ten-millionth call. So these must be, up to layout,
comments, docstrings and the names of locals, exactly what the digests below were taken from.
"""

import ast
import copy
import hashlib

from ...core.evidence import Failed

PREAMBLE = (
    "from collections.abc import Callable, Sequence",
    "from fractions import Fraction",
    "from typing import Any",
    "import numpy as np",
    "Scalar = Any",
    "Vector = Any",
    "Matrix = Any",
)
PRIMITIVES = {
    "zeros": "5b8e7e57ae5848883de1c3fc566f4af4",
    "eye": "7826f91685b00ad8a097f99a2b1c0081",
    "vec": "33efe9a09a139c696beb79468f747ed8",
    "unvec": "c3e44e3078adb86388f5ce6a7f9e7645",
    "clip": "c71eefe0cf15ee22725d0df09fdcaff8",
    "solve": "3486e93aaf8cd70a3e0f9aec427d2cbb",
    "eliminate": "8622be2fcec986361141cf5597556f39",
    "pinv": "f9f7da94afb53de618d16ff600803fdb",
}


class Refused(Failed):
    """paper.py holds something that the translator does not know."""

    def __init__(self, node: ast.AST, reason: str) -> None:
        self.line: int = getattr(node, "lineno", 1)
        shown = ast.unparse(node).partition("\n")[0]
        super().__init__(f"paper.py, line {self.line}: {reason}: {shown}")


def without_docstring(body: list[ast.stmt]) -> list[ast.stmt]:
    match body:
        case [ast.Expr(ast.Constant(str())), *rest]:
            return rest
    return body


def without_trusted(source: str | bytes) -> list[ast.FunctionDef | ast.ClassDef]:
    """The module's other functions and classes. A second def of a primitive is among them."""
    missing = {*PREAMBLE, *PRIMITIVES}
    others: list[ast.FunctionDef | ast.ClassDef] = []
    for node in without_docstring(ast.parse(source, "paper.py").body):
        if isinstance(node, ast.FunctionDef) and node.name in missing:
            if (found := digest(node)) != PRIMITIVES[node.name]:
                raise Refused(node, f"this primitive has changed (its digest is now {found})")
            missing.remove(node.name)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            others.append(node)
        elif (line := ast.unparse(node)) in PREAMBLE and line in missing:
            missing.remove(line)
        else:
            raise Refused(node, "not a def, a class, or one of the known imports and aliases")
    if missing:
        raise Failed(f"paper.py lacks: {'; '.join(sorted(missing))}")
    return others


def digest(function: ast.FunctionDef) -> str:
    """Locals are numbered. That loses nothing, as no pinned function has an inner scope."""
    function = copy.deepcopy(function)
    function.body = without_docstring(function.body)
    inside = [node for statement in function.body for node in ast.walk(statement)]
    parameters = [node for node in ast.walk(function.args) if isinstance(node, ast.arg)]
    names = [node for node in inside if isinstance(node, ast.Name)]
    bound = [p.arg for p in parameters] + [n.id for n in names if isinstance(n.ctx, ast.Store)]
    numbers = {name: str(i) for i, name in enumerate(dict.fromkeys(bound))}
    for parameter in parameters:
        parameter.arg = numbers[parameter.arg]
    for name in names:
        name.id = numbers.get(name.id, name.id)
    return hashlib.sha256(_spelt(function).encode()).hexdigest()[:32]


def _spelt(tree: object) -> str:
    """Like ast.dump, less the empty fields, which differ between versions of Python."""
    if isinstance(tree, ast.AST):
        fields = [f"{k}={_spelt(v)}" for k, v in ast.iter_fields(tree) if v not in (None, [])]
        return f"{type(tree).__name__}({', '.join(sorted(fields))})"
    return f"[{', '.join(map(_spelt, tree))}]" if isinstance(tree, list) else repr(tree)
