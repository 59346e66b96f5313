"""The proofs about paper.py, built on those about the paper and cached apart from them."""

from pathlib import Path

from multivaw import paper

from ..layers import PAPER, Layer
from .contracts import CONTRACTS, require_covered
from .obligations import obligations
from .translate import translate

HERE = Path(__file__).parent


def installed() -> bytes:
    """The installed paper.py. It is given as bytes, which `ast.parse` decodes as `import` does."""
    return Path(paper.__file__).read_bytes()


def translated() -> str:
    """paper.py in Coq. Raise Failed if it leaves the subset, or has a def without a contract."""
    translation = translate(installed())
    require_covered(translation.defs)
    return translation.coq


def sources() -> dict[str, str]:
    written = {file.stem: file.read_text(encoding="utf-8") for file in sorted(HERE.glob("*.v"))}
    return {
        **written,
        "Translated": translated(),
        "Contracts": obligations(CONTRACTS),
    }


CODE = Layer(sources, ("Code",), HERE / "pinned.json", base=PAPER, generated=("Translated",))
