"""Asking Coq what each result rests on."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import cache
from .toolchain import LIBRARY, Rejected, compile_file

# The classical axioms on which MathComp-Analysis builds the real numbers.
ALLOWED = frozenset(
    {
        "boolp.constructive_indefinite_description",
        "boolp.functional_extensionality_dep",
        "boolp.propositional_extensionality",
    }
)
_CLOSED = "Closed under the global context"


def forbidden_assumptions(library: Path, names: Sequence[str], run_id: str) -> dict[str, list[str]]:
    """For each result such as "Paper.theorem_3_1", what it assumes beyond ALLOWED.

    Coq is asked anew in every run; the processes of the run `run_id` share its answer.
    """
    answer = library.with_name("assumptions.json")
    with cache.locked(library.with_name("assumptions.lock")):
        record = cache.read_record(answer)
        if record.get("run") == run_id and list(record["forbidden"]) == list(names):
            return dict(record["forbidden"])
        # Coq walks the whole library for each question. So ask about all the results together,
        # and one by one only to tell which are at fault.
        (together,) = _ask(library, [names])
        each = _ask(library, [[name] for name in names]) if together else [[] for _ in names]
        forbidden = dict(zip(names, each, strict=True))
        cache.write_record(answer, run=run_id, forbidden=forbidden)
    return forbidden


def _ask(library: Path, groups: Sequence[Sequence[str]]) -> list[list[str]]:
    modules = sorted({name.split(".")[0] for group in groups for name in group})
    lines = [f"From {LIBRARY} Require {' '.join(modules)}."]
    for i, group in enumerate(groups):
        uses = "".join(f"let _ := @{LIBRARY}.{name} in " for name in group)
        lines += [f"Definition results_{i} := {uses}tt.", f"Print Assumptions results_{i}."]
    answers = parse_assumptions(run_script("\n".join(lines), library))
    if len(answers) != len(groups):
        raise Rejected(f"Coq gave {len(answers)} lists of assumptions for {len(groups)} questions")
    return [sorted(assumed - ALLOWED) for assumed in answers]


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
