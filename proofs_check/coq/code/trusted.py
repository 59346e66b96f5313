"""The part of paper.py that is not translated: its imports, type aliases and primitives.

A test cannot see a fault that waits for the ten-millionth call. So these must be, up to layout,
comments, docstrings and the names of locals other than parameters, exactly what is recorded below.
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
    "Rounds = Sequence[Any]",
)
# This is the `digest` of each primitive.
PRIMITIVES = {
    "zeros": "a3ab165ec9ca86c179b124f7cd85eb3e",
    "eye": "3b7ed5b59fb6c42f8a3aea3320ba819f",
    "exactly": "946a1ce2939e0c099355790f2aa26a40",
    "dot": "4c6c8248e8fc2ff85c6e22fcf0297631",
    "outer": "ad9a320d9c2ca128ef4f0a5cbf4ea79c",
    "kron": "bdbea7b97f4cba5f3e791d63e99f8980",
    "minus": "3622f48d5e8bf29fe7ee1fd6547715f6",
    "vec": "66ef3af29787e0376e33ed2c940c9d0c",
    "unvec": "044923be479b8dce25d46cba3e7a4c69",
    "clip": "8932e00de35da78a58ef894f5564e1f4",
    "solve": "ba1a0489c1d53497ba3527427574a0e4",
    "eliminate": "f0e48e3e593e40911e98842db3908437",
    "pinv": "ccab970b851892f84a49076f63a387c1",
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
    """A digest of the function that ignores its layout, comments and the names of its locals.

    Locals are replaced by numbers. That loses nothing, as no pinned function has an inner scope.
    """
    function = copy.deepcopy(function)
    function.body = without_docstring(function.body)
    inside = [node for statement in function.body for node in ast.walk(statement)]
    parameters = {node.arg for node in ast.walk(function.args) if isinstance(node, ast.arg)}
    names = [node for node in inside if isinstance(node, ast.Name)]
    bound = [n.id for n in names if isinstance(n.ctx, ast.Store) and n.id not in parameters]
    numbers = {name: str(i) for i, name in enumerate(dict.fromkeys(bound))}
    for name in names:
        name.id = numbers.get(name.id, name.id)
    return hashlib.sha256(_spelt(function).encode()).hexdigest()[:32]


def _spelt(tree: object) -> str:
    """Like ast.dump, less the empty fields, which differ between versions of Python."""
    if isinstance(tree, ast.AST):
        fields = [f"{k}={_spelt(v)}" for k, v in ast.iter_fields(tree) if v not in (None, [])]
        return f"{type(tree).__name__}({', '.join(sorted(fields))})"
    return f"[{', '.join(map(_spelt, tree))}]" if isinstance(tree, list) else repr(tree)
