"""Sets of .v files that are built together, and all that must hold before one reads "proved"."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..core.evidence import Context, Failed, Skipped
from . import pins
from .assumptions import forbidden_assumptions, load
from .build import build, read_sources
from .statements import Statement, read_statements
from .systems import TESTED, with_container
from .toolchain import Rejected, Toolchain, find_toolchain


@dataclass(frozen=True)
class Layer:
    """Some .v files that are built together. One layer is about the paper, and one about paper.py.

    Attributes:
        sources: a function that gives the text of each file, by the name of its module.
        stating: the modules whose Theorems, Facts and Examples are the layer's results.
        record: the file in which those results are pinned.
        base: another layer, which is built on its own, and whose modules this one may import.
        generated: the modules that are made anew in each run, and so cannot be pinned.
    """

    sources: Callable[[], Mapping[str, str]]
    stating: tuple[str, ...]
    record: Path
    base: "Layer | None" = None
    generated: tuple[str, ...] = ()

    def statements(self) -> dict[str, Statement]:
        """The text of each result, by a name such as "Paper.theorem_3_1". This needs no Coq."""
        sources = self.sources()
        return {
            f"{module}.{name}": statement
            for module in self.stating
            for name, statement in read_statements(sources.get(module, "")).items()
        }


PAPER = Layer(read_sources, ("Paper", "Instances"), Path(__file__).with_name("pinned.json"))


@dataclass(frozen=True)
class Proofs:
    """A layer that Coq has accepted. `library` is the folder of its compiled files."""

    layer: Layer
    library: Path
    toolchain: Toolchain
    stated: dict[str, Statement]

    def pinnable(self, names: Iterable[str]) -> dict[str, pins.Pin]:
        """These results and the definitions that they rest on, as Coq reads them now."""
        read = pins.read_pins(self.library, list(self.stated))
        return {
            name: read[name]
            for name in pins.rests_on(read, names)
            if name.split(".")[0] not in self.layer.generated
        }


@cache
def built(layer: Layer, run: str) -> Proofs:
    """Build the layer. Raise Skipped if Coq is missing, and Rejected if it refuses the files."""
    toolchain = built(layer.base, run).toolchain if layer.base else find_toolchain()
    base = built(layer.base, run).library if layer.base else None
    try:
        library = build(layer.sources(), toolchain, run, base)
    except Rejected as error:
        if toolchain.name in TESTED:
            raise
        raise Skipped(
            f"{toolchain.name} is untested, and does not build them; {with_container()}. {error}"
        ) from None
    return Proofs(layer, library, toolchain, layer.statements())


def prove(layer: Layer, ctx: Context, required: Sequence[str] = ()) -> Proofs:
    """The build, once each required result is in it, is as pinned, and assumes nothing new."""
    if not ctx.coq:
        raise Skipped("run without --no-coq to check the proofs")
    try:
        proofs = built(layer, ctx.run)
        if required:
            _require_proved(proofs, required, ctx.run)
            _require_pinned(proofs, required)
    except Skipped as reason:
        if ctx.strict:
            raise Failed(f"in CI a skipped proof is a failure: {reason}") from None
        raise
    return proofs


def _require_proved(proofs: Proofs, required: Sequence[str], run: str) -> None:
    if missing := [name for name in required if name not in proofs.stated]:
        raise Failed(f"not stated in Coq: {', '.join(missing)}")
    # Loading is slow. Once in a run shows that Coq works, and that it fits the installed libraries.
    lowest = built(proofs.layer.base, run) if proofs.layer.base else proofs
    load(lowest.library, list(lowest.stated), run)
    forbidden = forbidden_assumptions(proofs.library, list(proofs.stated))
    if faults := [f"{n} assumes {', '.join(forbidden[n])}" for n in required if forbidden[n]]:
        raise Failed("; ".join(faults))


def _require_pinned(proofs: Proofs, required: Sequence[str]) -> None:
    path, toolchain = proofs.layer.record, proofs.toolchain.name
    recorded = pins.read_record(path)
    changed = pins.differing(proofs.pinnable(required), recorded)
    if not changed:
        return
    # Each toolchain prints the same term in its own way, so another's digests say nothing here.
    if toolchain not in TESTED and not any(toolchain in e["sha256"] for e in recorded.values()):
        raise Skipped(
            f"{toolchain} builds and accepts the proofs, but has no record of pins, so nothing "
            f"confirms that it read the statements as recorded; {with_container()}"
        )
    names = ", ".join(changed[:5]) + (f" and {len(changed) - 5} more" if changed[5:] else "")
    raise Failed(
        f"not as pinned in {path.name}: {names}. If the change is meant, run `{pins.RENEW}`"
    )
