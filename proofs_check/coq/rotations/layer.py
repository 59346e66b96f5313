"""The proofs about rotations.py, built on those about the paper and cached apart from them."""

from pathlib import Path

from multivaw import rotations

from ..layers import PAPER, Layer
from .translate import translate

HERE = Path(__file__).parent


def installed() -> bytes:
    """The installed rotations.py, as bytes, which `ast.parse` decodes as `import` does."""
    return Path(rotations.__file__).read_bytes()


def sources() -> dict[str, str]:
    written = {file.stem: file.read_text(encoding="utf-8") for file in sorted(HERE.glob("*.v"))}
    return {**written, "Rotations": translate(installed())}


ROTATIONS = Layer(sources, ("Rounded",), HERE / "pinned.json", PAPER, generated=("Rotations",))
