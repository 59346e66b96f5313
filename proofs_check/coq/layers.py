"""Sets of .v files that are built together, and all that must hold before one reads "proved"."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..core.evidence import Context, Failed, Skipped
from . import pins
from .assumptions import forbidden_assumptions, load, require
from .build import compile_all, loaded_with, read_sources, recheck
from .cache import entry
from .statements import Statement, read_statements
from .systems import TESTED, with_container
from .toolchain import Dialogue, Rejected, Toolchain, find_toolchain


@dataclass(frozen=True)
class Layer:
    """Some .v files that are built together, such as those about the paper, or about paper.py.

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
    """A layer that Coq has compiled. `library` is the folder of its compiled files."""

    layer: Layer
    library: Path
    toolchain: Toolchain
    stated: dict[str, Statement]
    # This folder keeps what Coq said of the results, for all builds in which they load the same.
    answers: Path

    def dialogue(self) -> Dialogue:
        """A Coq that will load the results when it is first asked something."""
        return Dialogue(self.library, require(list(self.stated)))

    def pinnable(self, names: Iterable[str]) -> dict[str, pins.Pin]:
        """These results and the definitions that they rest on, as Coq reads them now."""
        with self.dialogue() as coq:
            read = pins.read_pins(coq, list(self.stated), self.answers)
        return {
            name: read[name]
            for name in pins.rests_on(read, names)
            if name.split(".")[0] not in self.layer.generated
        }


@cache
def _compiled(layer: Layer, run: str) -> Proofs:
    """The layer as coqc has accepted it, before coqchk has."""
    base = _compiled(layer.base, run) if layer.base else None
    toolchain = base.toolchain if base else find_toolchain()
    with _skipping_if_untested(toolchain):
        library = compile_all(layer.sources(), toolchain, run, base.library if base else None)
    answers = entry(loaded_with(library, layer.stating), toolchain)
    return Proofs(layer, library, toolchain, layer.statements(), answers)


@cache
def built(layer: Layer, run: str) -> Proofs:
    """Build the layer. Raise Skipped if Coq is missing, and Rejected if it refuses the files."""
    proofs = _compiled(layer, run)
    if layer.base:
        built(layer.base, run)
    with _skipping_if_untested(proofs.toolchain):
        recheck(proofs.library, run)
    return proofs


@contextmanager
def _skipping_if_untested(toolchain: Toolchain) -> Iterator[None]:
    try:
        yield
    except Rejected as error:
        if toolchain.name in TESTED:
            raise
        raise Skipped(
            f"{toolchain.name} is untested, and does not build them; {with_container()}. {error}"
        ) from None


def prove(layer: Layer, ctx: Context, required: Sequence[str] = ()) -> Proofs:
    """The build, once each required result is in it, is as pinned, and assumes nothing new."""
    if not ctx.coq:
        raise Skipped("run without --no-coq to check the proofs")
    try:
        if not required:
            return built(layer, ctx.run)
        # Coq answers the questions about the results while coqchk is at work.
        compiled = _compiled(layer, ctx.run)
        with ThreadPoolExecutor(1) as pool:
            answered = pool.submit(_require_proved, compiled, required, ctx.run)
            proofs = built(layer, ctx.run)
            answered.result()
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
    lowest = proofs
    while lowest.layer.base:
        lowest = _compiled(lowest.layer.base, run)
    with proofs.dialogue() as coq, lowest.dialogue() as below:
        load(coq if lowest is proofs else below, list(lowest.stated), run, lowest.answers)
        forbidden = forbidden_assumptions(coq, list(proofs.stated), proofs.answers)
        # Reading the pins now spares `pinnable` a second start of Coq.
        pins.read_pins(coq, list(proofs.stated), proofs.answers)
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
