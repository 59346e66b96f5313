"""The list of claims. Start at `main/`, which has one file for each of the main results.

Every module in this folder or below it is found and imported, so none has to be listed.
"""

import difflib
import importlib
from pathlib import Path
from typing import get_args

from ..core.registry import CLAIMS, Claim, Group

_PAPER_ORDER = [
    *("theorem-3.1", "corollary-3.2", "proposition-4.3", "closed-form", "vaw", "proposition-4.2"),
    *("corollary-4.4-1", "corollary-4.4-2", "coherence", "example-4.7", "proposition-a.1"),
    *("lemma-a.2", "woodbury", "proposition-b.1", "lemma-c.1", "proof-steps", "kronecker"),
    *("cost", "examples", "not-oco"),
]


def all_claims() -> list[Claim]:
    """Every claim, sorted by group, then in the paper's order, and then as they are written."""
    for module in _modules():
        importlib.import_module(f"{__name__}.{module}")

    def place(claim: Claim) -> tuple[int, int, str]:
        in_paper = [*_PAPER_ORDER, claim.id].index(claim.id)
        return get_args(Group).index(claim.group), in_paper, claim.module.rpartition(".")[2]

    return sorted(CLAIMS.values(), key=place)


def find_claim(name: str) -> Claim:
    """The claim with this id or alias."""
    names = {alias: claim for claim in all_claims() for alias in (claim.id, *claim.aliases)}
    if name.lower() not in names:
        close = difflib.get_close_matches(name.lower(), names, n=1)
        hint = f"did you mean {close[0]}? " if close else ""
        raise ValueError(f"no claim is called {name!r}; {hint}`proofs-check list` shows them all")
    return names[name.lower()]


def _modules() -> list[str]:
    """The modules in this folder and below it, such as "main.kronecker"."""
    names = [
        file.relative_to(folder).with_suffix("").parts
        for folder in __path__
        for file in Path(folder).rglob("*.py")
        if file.stem != "__init__"
    ]
    # A name with a dot in it, such as that of an editor's backup, cannot be imported.
    return sorted(".".join(parts) for parts in names if not any("." in part for part in parts))
