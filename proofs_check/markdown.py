"""Writing text: tables, paragraphs and lists, for GitHub's Markdown or for the terminal."""

import re
from collections.abc import Container, Iterable, Sequence

# This matches a code span, which is safe as it is, or else a character that could start markup.
_MARKUP = re.compile(r"(`[^`<|]+`(?!`))|[\\`*\[\]<>$&~]|(?<![^\W_])_|_(?![^\W_])")


def plain(text: str) -> str:
    """Escape text from a check or a claim, so that it shows as it was written, on one line."""
    return _MARKUP.sub(lambda found: found[1] or f"\\{found[0]}", " ".join(text.split()))


def blocks(*parts: str) -> str:
    """Join the parts that are not empty, as paragraphs."""
    return "\n\n".join(filter(None, parts))


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Iterable[object]) -> str:
        texts = (" ".join(str(cell).split()).replace("|", "\\|") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(header), line("---" for _ in header), *map(line, rows)])


def in_a_list(items: Sequence[str]) -> str:
    """The items as English lists them: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def aligned(rows: Sequence[Sequence[str]], right: Container[int] = ()) -> list[str]:
    """A table for the terminal, line by line. The columns numbered in `right` are flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def padded(column: int, cell: str) -> str:
        return cell.rjust(widths[column]) if column in right else cell.ljust(widths[column])

    return ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows]
