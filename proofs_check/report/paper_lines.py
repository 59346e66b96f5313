"""The lines of the installed paper.py that a claim is about."""

import inspect
import textwrap
from dataclasses import dataclass
from functools import cache
from operator import attrgetter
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
def _excerpt(name: str) -> Excerpt | None:
    try:
        lines, first = inspect.getsourcelines(attrgetter(name)(multivaw.paper))
    except (AttributeError, OSError, TypeError):
        return None  # An edited paper.py may lack it, which must not cost the run its report.
    return Excerpt(name, first, first + len(lines) - 1, textwrap.dedent("".join(lines)).rstrip())


def excerpts(names: tuple[str, ...]) -> list[Excerpt]:
    """The source of each of these definitions, such as "MetaVAW.predict", that paper.py has."""
    return list(filter(None, map(_excerpt, names)))
