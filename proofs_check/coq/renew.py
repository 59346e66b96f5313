"""Renew the record of the formal statements, after a deliberate change to the .v files.

    python -m proofs_check.coq.renew

It prints what has changed. Read that before you commit: the audit takes the record for what the
statements ought to say. Each toolchain has digests of its own, so run this on each tested one.
"""

import argparse
import difflib
import sys

from ..core.evidence import Context, Failed, Skipped
from . import pins
from .code.layer import CODE
from .layers import PAPER, Layer, built
from .rotations.layer import ROTATIONS
from .statements import notations

LAYERS = [PAPER, CODE, ROTATIONS]


def renew(layer: Layer, run: str) -> list[str]:
    """Write the layer's record, and return lines that say how it has changed."""
    proofs = built(layer, run)
    toolchain = proofs.toolchain.name
    now = pins.with_text(proofs.library, proofs.pinnable(proofs.stated))
    try:
        before = pins.read_record(layer.record)
    except Failed:
        before = {}
    lines = [f"removed {name}" for name in before if name not in now]
    for name in pins.differing(now, before):
        old = before[name].get("reads", []) if name in before else []
        change = "new"
        if name in before:
            change = "changed" if toolchain in before[name]["sha256"] else f"new on {toolchain}:"
        lines.append(f"{change} {name}")
        difference = list(difflib.unified_diff(old, now[name]["reads"], lineterm=""))[3:]
        lines += difference or [" only in what is implicit, such as a type"]
    sources = {**(layer.base.sources() if layer.base else {}), **layer.sources()}
    notation = [line for text in sources.values() for line in notations(text)]
    pins.write_record(layer.record, pins.renewed(before, now, toolchain), notation)
    return lines


def main() -> int:
    run = Context().run
    try:
        for layer in LAYERS:
            lines = renew(layer, run)
            print(*lines, f"{layer.record}: {'renewed' if lines else 'nothing changed'}", sep="\n")
    except (Failed, Skipped, OSError) as error:
        print(f"not renewed: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    argparse.ArgumentParser(
        prog=pins.RENEW, description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    ).parse_args()
    sys.exit(main())
