"""Reading the statements of a .v file, so that the report shows the text that Coq checked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_SENTENCE = re.compile(r"\S.*?\.(?=\s|\Z)", re.DOTALL)
_RESULT = re.compile(r"(?:Theorem|Fact|Example)\s+(\w+)")
_NOTATION = re.compile(r"Local Notation\s+(\w+)")


@dataclass(frozen=True)
class Statement:
    text: str
    # These declare the variables and hypotheses in scope, and the notations that the text uses.
    context: tuple[str, ...]


def read_statements(source: str) -> dict[str, Statement]:
    """Each Theorem, Fact and Example, by name."""
    statements = {}
    sections: list[list[str]] = [[]]
    for sentence in _SENTENCE.findall(without_comments(source)):
        if sentence.startswith("Section "):
            sections.append([])
        elif sentence.startswith("End ") and len(sections) > 1:
            sections.pop()
        elif sentence.startswith(("Variable", "Hypothes", "Context", "Let ", "Local Notation")):
            sections[-1].append(sentence)
        elif result := _RESULT.match(sentence):
            scope = [line for section in sections for line in section]
            context = tuple(line for line in scope if _bears_on(line, sentence))
            statements[result[1]] = Statement(sentence, context)
    return statements


def notations(source: str) -> list[str]:
    """The declarations of notation that other files see, each on one line."""
    sentences = _SENTENCE.findall(without_comments(source))
    return [" ".join(s.split()) for s in sentences if s.startswith(("Notation", "Infix"))]


def _bears_on(declaration: str, statement: str) -> bool:
    notation = _NOTATION.match(declaration)
    return notation is None or notation[1] in re.findall(r"\w+", statement)


def without_comments(source: str) -> str:
    """The source without its comments, which in Coq may be nested."""
    kept, depth = [], 0
    for piece in re.split(r"(\(\*|\*\))", source):
        if piece == "(*":
            depth += 1
        elif piece == "*)" and depth:
            depth -= 1
        elif not depth:
            kept.append(piece)
    return "".join(kept)


def listing(statements: Sequence[Statement]) -> str:
    """A Markdown code block, in which each declaration comes before its first use."""
    blocks, shown = [], set[str]()
    for statement in statements:
        blocks += ["\n".join(c for c in statement.context if c not in shown), statement.text]
        shown.update(statement.context)
    return "```coq\n" + "\n\n".join(filter(None, blocks)) + "\n```"
