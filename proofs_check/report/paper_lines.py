"""The lines of the installed paper.py that a claim is about."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import multivaw.paper

PAPER = Path(multivaw.paper.__file__)


@dataclass(frozen=True)
class Excerpt:
    name: str
    first: int
    last: int
    text: str


def _named(body: list[ast.stmt], prefix: str = "") -> Iterator[tuple[str, ast.stmt]]:
    """Each class, function and method with its name, and each assignment, such as that of `vec`."""
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            yield prefix + node.name, node
            yield from _named(node.body, f"{node.name}.")
        elif isinstance(node, ast.Assign):
            yield prefix + ast.unparse(node.targets[0]), node


@cache
def _definitions() -> dict[str, Excerpt]:
    source = PAPER.read_text(encoding="utf-8")
    lines, found = source.splitlines(), {}
    for name, node in _named(ast.parse(source).body):
        last = node.end_lineno or node.lineno
        text = "\n".join(line[node.col_offset :] for line in lines[node.lineno - 1 : last])
        found[name] = Excerpt(name, node.lineno, last, text)
    return found


def excerpts(names: tuple[str, ...]) -> list[Excerpt]:
    """The source of each of these definitions, such as "MetaVAW.predict".

    A name that paper.py lacks is left out, so that an edited file does not cost a run its report.
    """
    return [_definitions()[name] for name in names if name in _definitions()]
