"""Writing GitHub's Markdown: tables, paragraphs, lists and escaped text."""

import re
from collections.abc import Iterable, Sequence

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
