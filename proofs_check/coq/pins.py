"""The record of what the statements say as Coq reads them, and of the definitions they rest on."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, NotRequired, TypedDict

from ..core.evidence import Failed
from . import cache
from .assumptions import require
from .toolchain import LIBRARY, Dialogue

# This is the format of the record of pins.
FORMAT = 2
# This numbers the way in which a digest is made. Changing it makes cached digests stale.
_DIGEST_FORMAT = 1
# Format 1 had one digest and did not name its toolchain, which was this one.
_TOOLCHAIN_OF_FORMAT_1 = "Coq 8.16, MathComp 1.15"
RENEW = "python -m proofs_check.coq.renew"
_ABOUT = [
    "Each statement as Coq reads it, and each definition of ours that one rests on.",
    "`sha256` holds, for each toolchain, the digest of the term as it prints under",
    "`Set Printing All`: no notation, nothing implicit.",
    "`reads` is that term in MathComp's notation, with ours unfolded. `uses` is what it mentions.",
    "The source files rely on the notation of ours listed under `notation`.",
    f"A statement that differs is not proved. After a deliberate change, run `{RENEW}`.",
]
_FULL = "Set Printing All. Set Printing Width 1000000. Set Printing Depth 1000000000."
_READABLE = (
    "From mathcomp Require Import all_ssreflect ssralg ssrnum matrix poly mxtens. "
    "Open Scope ring_scope. Unset Printing Implicit Defensive. "
    "Set Printing Width 90."
)


class Pin(TypedDict):
    """A statement or a definition, as the installed Coq reads it. It `uses` others of ours."""

    # In Coq a statement is a type. A definition has a body too, which is printed with its type.
    covers: Literal["type", "body"]
    uses: list[str]
    sha256: str
    # This is the statement as Coq prints it, for whoever reviews a renewal.
    reads: NotRequired[list[str]]


class Recorded(TypedDict):
    """A pin as pinned.json holds it."""

    covers: Literal["type", "body"]
    uses: list[str]
    # There is a digest for each toolchain, under its name.
    sha256: dict[str, str]
    reads: list[str]


def read_pins(coq: Dialogue, statements: Sequence[str], kept: Path) -> dict[str, Pin]:
    """Each statement, and all of ours that it rests on. Coq's answers stay in the folder `kept`."""
    question = [_DIGEST_FORMAT, *statements]
    with cache.locked(kept / "pins.lock"):
        record = cache.read_record(kept / "pins.json")
        if record.get("question") != question:
            record["pins"] = _closure(coq, statements)
            cache.write_record(kept / "pins.json", question=question, pins=record["pins"])
    return dict(record["pins"])


def _closure(coq: Dialogue, statements: Sequence[str]) -> dict[str, Pin]:
    modules = "|".join(file.stem for file in coq.library.glob("*.vo"))
    # A name never ends in a full stop, but Coq may print one right after it.
    ours = re.compile(rf"(?<![\w.'])(?:{LIBRARY}\.)?((?:{modules})\.[^\s(),;:|{{}}]+(?<!\.))")

    def pin(name: str, covers: Literal["type", "body"], term: str) -> Pin:
        digest = hashlib.sha256(" ".join(term.split()).encode()).hexdigest()
        return Pin(covers=covers, uses=sorted(set(ours.findall(term)) - {name}), sha256=digest)

    coq.ask(_FULL)
    pins = {name: pin(name, "type", _show(coq, name, "type")) for name in statements}
    opened = set[str]()
    while new := {name for found in pins.values() for name in found["uses"]} - opened:
        for name in sorted(new):
            # Behind Qed is a proof, which can change freely: no statement can look into it.
            hidden = re.search(r"(?m)^\S+ is opaque$", coq.ask(f"About {LIBRARY}.{name}."))
            covers: Literal["type", "body"] = "type" if hidden else "body"
            pins[name] = pin(name, covers, _show(coq, name, covers))
        opened |= new
    return pins


def _show(coq: Dialogue, name: str, covers: str) -> str:
    answer = coq.ask(f"{'Print ' if covers == 'body' else 'Check @'}{LIBRARY}.{name}.")
    return answer.split("\nArguments ")[0].strip()


def with_text(library: Path, pins: Mapping[str, Pin]) -> dict[str, Pin]:
    """The same pins, each with its term in a form that a person can read."""
    with Dialogue(library, f"{require(list(pins))} {_READABLE}") as coq:
        shown = {name: _show(coq, name, pin["covers"]) for name, pin in pins.items()}
    return {
        name: {**pin, "reads": [line.rstrip() for line in shown[name].splitlines()]}
        for name, pin in pins.items()
    }


def rests_on(pins: Mapping[str, Pin], names: Iterable[str]) -> list[str]:
    """These names, then all that they use, however indirectly."""
    found = list(dict.fromkeys(names))
    for name in found:
        found += [used for used in pins[name]["uses"] if used not in found]
    return found


def differing(pins: Mapping[str, Pin], recorded: Mapping[str, Recorded]) -> list[str]:
    """The names whose term is not one that was recorded."""
    return [
        name
        for name, pin in pins.items()
        if name not in recorded or pin["sha256"] not in recorded[name]["sha256"].values()
    ]


def renewed(
    before: Mapping[str, Recorded], now: Mapping[str, Pin], toolchain: str
) -> dict[str, Recorded]:
    """The record of the pins `now`. Other toolchains lose their digest of a term that changed."""
    record = {}
    for name, pin in now.items():
        digest, old = pin["sha256"], before.get(name)
        if old and old["sha256"].get(toolchain, digest) == digest:
            digests = dict(sorted({**old["sha256"], toolchain: digest}.items()))
            record[name] = Recorded({**old, "sha256": digests})
        else:
            record[name] = Recorded(
                covers=pin["covers"],
                uses=pin["uses"],
                sha256={toolchain: digest},
                reads=pin.get("reads", []),
            )
    return record


def read_record(path: Path) -> dict[str, Recorded]:
    try:
        record = json.loads(path.read_bytes())
        if record["format"] not in (1, FORMAT):
            raise ValueError(f"its format is {record['format']!r}, not {FORMAT}")
        for name, entry in record["pinned"].items():
            if record["format"] == 1:
                entry["sha256"] = {_TOOLCHAIN_OF_FORMAT_1: entry["sha256"]}
            if not isinstance(entry["sha256"], dict):
                raise ValueError(f"{name} has no digests")
        return dict(record["pinned"])
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise Failed(
            f"cannot read {path.name}, the record of the formal statements "
            f"({type(error).__name__}: {error}); restore it, or run `{RENEW}`"
        ) from None


def write_record(path: Path, pins: Mapping[str, Recorded], notation: Sequence[str]) -> None:
    pinned = dict(sorted(pins.items()))
    record = {"format": FORMAT, "about": _ABOUT, "notation": notation, "pinned": pinned}
    path.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8", newline="\n")
