"""Asking Coq what each result rests on."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import cache
from .toolchain import LIBRARY, Dialogue, Rejected, compile_file

# The classical axioms on which MathComp-Analysis builds the real numbers.
ALLOWED = frozenset(
    {
        "boolp.constructive_indefinite_description",
        "boolp.functional_extensionality_dep",
        "boolp.propositional_extensionality",
    }
)
_CLOSED = "Closed under the global context"


def load(coq: Dialogue, names: Sequence[str], run_id: str, kept: Path) -> None:
    """Have Coq load the build and find each result, such as "Paper.theorem_3_1", in it.

    This happens in every run. The processes of the run `run_id` do it once between them, by a
    record in the folder `kept`.
    """
    with cache.locked(kept / "loaded.lock"):
        record = cache.read_record(kept / "loaded.json")
        if (record.get("run"), record.get("names")) != (run_id, list(names)):
            coq.ask(f"Definition results := {_using(names)}.")
            cache.write_record(kept / "loaded.json", run=run_id, names=list(names))


def forbidden_assumptions(coq: Dialogue, names: Sequence[str], kept: Path) -> dict[str, list[str]]:
    """What each result assumes beyond ALLOWED. Coq's answers stay in the folder `kept`."""
    with cache.locked(kept / "assumptions.lock"):
        known = cache.read_record(kept / "assumptions.json").get("forbidden", {})
        if new := [name for name in names if name not in known]:
            # Coq walks the whole library for each question. So ask about all the results
            # together, and one by one only to tell which are at fault.
            coq.ask(f"Definition together := {_using(new)}.")
            any_at_fault = _forbidden(coq, "together")
            for name in new:
                known[name] = _forbidden(coq, f"{LIBRARY}.{name}") if any_at_fault else []
            cache.write_record(kept / "assumptions.json", forbidden=known)
    return {name: known[name] for name in names}


def _forbidden(coq: Dialogue, name: str) -> list[str]:
    answer = coq.ask(f"Print Assumptions {name}.")
    answers = parse_assumptions(
        re.sub(r"(?m)^Fetching opaque proofs from disk for\s+\S+$", "", answer)
    )
    if len(answers) != 1:
        raise Rejected(f"Coq gave {len(answers)} lists of assumptions for {name}")
    return sorted(answers[0] - ALLOWED)


def require(names: Sequence[str]) -> str:
    """The command that loads the modules of these results, and none of their notation."""
    return f"From {LIBRARY} Require {' '.join(sorted({name.split('.')[0] for name in names}))}."


def _using(names: Sequence[str]) -> str:
    """A Coq term that depends on all these results, so that one question covers them all."""
    return "".join(f"let _ := @{LIBRARY}.{name} in " for name in names) + "tt"


def run_script(script: str, library: Path) -> str:
    """What Coq prints on accepting the script."""
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory) / "Script.v"
        file.write_text(script + "\n", encoding="utf-8")
        return compile_file(file, library)


def parse_assumptions(output: str) -> list[set[str]]:
    """One set for each `Print Assumptions`. Any line that is not understood counts as assumed."""
    before, *answers = re.split(rf"^(?:Axioms:|{_CLOSED})$", output, flags=re.MULTILINE)
    if before.strip():
        raise Rejected(f"unexpected output from Coq: {before.strip()[:200]}")
    return [set(re.findall(r"^\S+", answer, re.MULTILINE)) for answer in answers]
