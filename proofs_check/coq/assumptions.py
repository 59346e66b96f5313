"""Asking Coq what each result rests on."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import cache
from .toolchain import COMPUTING, LIBRARY, LOADING, Rejected, compile_file

# The classical axioms on which MathComp-Analysis builds the real numbers.
ALLOWED = frozenset(
    {
        "boolp.constructive_indefinite_description",
        "boolp.functional_extensionality_dep",
        "boolp.propositional_extensionality",
    }
)
_CLOSED = "Closed under the global context"


def load(library: Path, names: Sequence[str], run_id: str) -> None:
    """Have Coq load the build and find each result, such as "Paper.theorem_3_1", in it.

    This happens in every run; the processes of the run `run_id` do it once between them.
    """
    with cache.locked(library / "loaded.lock"):
        record = cache.read_record(library / "loaded.json")
        if (record.get("run"), record.get("names")) != (run_id, list(names)):
            script = f"{require(names)}\nDefinition results := {_using(names)}."
            run_script(script, library, LOADING)
            cache.write_record(library / "loaded.json", run=run_id, names=list(names))


def forbidden_assumptions(library: Path, names: Sequence[str]) -> dict[str, list[str]]:
    """What each result assumes beyond ALLOWED. Coq's answers are kept with the build."""
    with cache.locked(library / "assumptions.lock"):
        known = cache.read_record(library / "assumptions.json").get("forbidden", {})
        if new := [name for name in names if name not in known]:
            # Coq walks the whole library for each question. So ask about all the results
            # together, and one by one only to tell which are at fault.
            (together,) = _ask(library, [new])
            each = _ask(library, [[name] for name in new]) if together else [[] for _ in new]
            known.update(zip(new, each, strict=True))
            cache.write_record(library / "assumptions.json", forbidden=known)
    return {name: known[name] for name in names}


def _ask(library: Path, groups: Sequence[Sequence[str]]) -> list[list[str]]:
    lines = [require([name for group in groups for name in group])]
    for i, group in enumerate(groups):
        lines += [f"Definition results_{i} := {_using(group)}.", f"Print Assumptions results_{i}."]
    answers = parse_assumptions(run_script("\n".join(lines), library))
    if len(answers) != len(groups):
        raise Rejected(f"Coq gave {len(answers)} lists of assumptions for {len(groups)} questions")
    return [sorted(assumed - ALLOWED) for assumed in answers]


def require(names: Sequence[str]) -> str:
    """The command that loads the modules of these results, and none of their notation."""
    return f"From {LIBRARY} Require {' '.join(sorted({name.split('.')[0] for name in names}))}."


def _using(names: Sequence[str]) -> str:
    """A Coq term that depends on all these results, so that one question covers them all."""
    return "".join(f"let _ := @{LIBRARY}.{name} in " for name in names) + "tt"


def run_script(script: str, library: Path, collector: str = COMPUTING) -> str:
    """What Coq prints on accepting the script."""
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory) / "Script.v"
        file.write_text(script + "\n", encoding="utf-8")
        return compile_file(file, library, collector)


def parse_assumptions(output: str) -> list[set[str]]:
    """One set for each `Print Assumptions`. Any line that is not understood counts as assumed."""
    before, *answers = re.split(rf"^(?:Axioms:|{_CLOSED})$", output, flags=re.MULTILINE)
    if before.strip():
        raise Rejected(f"unexpected output from Coq: {before.strip()[:200]}")
    return [set(re.findall(r"^\S+", answer, re.MULTILINE)) for answer in answers]
