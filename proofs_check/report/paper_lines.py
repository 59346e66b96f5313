"""The lines of the installed paper.py that a claim is about."""

import ast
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


@cache
def _definitions() -> dict[str, Excerpt]:
    source = PAPER.read_text(encoding="utf-8")
    lines, found = source.splitlines(), {}

    def visit(body: list[ast.stmt], prefix: str) -> None:
        for node in body:
            if isinstance(node, ast.ClassDef | ast.FunctionDef):
                name, last = prefix + node.name, node.end_lineno or node.lineno
                text = "\n".join(line[node.col_offset :] for line in lines[node.lineno - 1 : last])
                found[name] = Excerpt(name, node.lineno, last, text)
                visit(node.body, f"{name}.")

    visit(ast.parse(source).body, "")
    return found


def excerpts(names: tuple[str, ...]) -> list[Excerpt]:
    """Those that the file has: an edited paper.py must not cost a run its report."""
    return [_definitions()[name] for name in names if name in _definitions()]
