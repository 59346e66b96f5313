"""Small pieces of GitHub's Markdown."""

import re
from importlib.resources import files

# A code span, which is safe as it is; or else a character that could start markup.
_MARKUP = re.compile(r"(`[^`<|]+`(?!`))|[\\`*\[\]<>$&~]|(?<![^\W_])_|_(?![^\W_])")


def plain(text: str) -> str:
    """Text from a check or a claim, on one line, so that it shows as it was written."""
    return _MARKUP.sub(lambda found: found[1] or f"\\{found[0]}", " ".join(text.split()))


def blocks(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))


def prose(name: str) -> str:
    """A file of fixed text, beside this one."""
    return (files(__package__) / name).read_text(encoding="utf-8").strip()
