"""Compiling the .v files, and having coqchk check the result again."""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from . import cache
from .toolchain import LIBRARY, Rejected, Toolchain, compile_file, run

THEORIES = Path(__file__).with_name("theories")
_UNSAFE = ("type-in-type", "unsafe (co)fixpoints", "positivity is assumed")


def read_sources() -> dict[str, str]:
    """The text of each file, by module name."""
    return {file.stem: file.read_text(encoding="utf-8") for file in sorted(THEORIES.glob("*.v"))}


def build(
    sources: Mapping[str, str], toolchain: Toolchain, run_id: str, base: Path | None = None
) -> Path:
    """The directory of compiled files, from the cache if it holds them intact.

    The sources may import the modules of the build `base`, which are not compiled or checked
    again. An error at a line of the sources is remembered for as long as the entry of the cache.
    Any other failure may be the machine's, and is remembered only for the run `run_id`.
    """
    below = _digests(base) if base else {}
    if twice := [module for module in sources if f"{module}.vo" in below]:
        raise Rejected(f"two files have the name {twice[0]}.v")
    entry = cache.entry({**below, **sources}, toolchain)
    library, manifest = entry / "library", entry / "manifest.json"
    with cache.locked(entry / "lock"):
        record = cache.read_record(manifest)
        if record.get("checked") == _digests(library):
            return library
        if record.get("failed_run") == run_id or _would_recur(record.get("error", "")):
            raise Rejected(record["error"])
        shutil.rmtree(library, ignore_errors=True)
        library.mkdir()
        for compiled in base.glob("*.vo") if base else ():
            shutil.copy(compiled, library)
        for module, text in sources.items():
            (library / f"{module}.v").write_text(text, encoding="utf-8")
        try:
            _compile(library)
            _recheck(library)
        except Rejected as error:
            cache.write_record(manifest, failed_run=run_id, error=str(error))
            raise
        cache.write_record(manifest, checked=_digests(library))
    return library


def _would_recur(error: str) -> bool:
    """Whether Coq refused a line for a reason that lies in the sources and the toolchain."""
    may_pass = "Out of memory|Stack overflow|System error|interrupt|physical path|Unable to locate"
    return bool(re.search(r'\.v", line \d+', error)) and not re.search(may_pass, error)


def _digests(library: Path) -> dict[str, str]:
    return {f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in library.glob("*.vo")}


def _modules(library: Path) -> list[str]:
    return sorted(file.stem for file in library.glob("*.v"))


def _imports(library: Path) -> dict[str, set[str]]:
    modules = _modules(library)
    rules = run("coqdep", "-Q", ".", LIBRARY, *(f"{m}.v" for m in modules), cwd=library)
    return {
        module: set(re.findall(r"(\w+)\.vo\b", needs)).intersection(modules)
        for module, needs in re.findall(r"^(\w+)\.vo .*?:(.*)", rules, re.MULTILINE)
    }


def _compile(library: Path) -> None:
    order = TopologicalSorter(_imports(library))
    try:
        order.prepare()
    except CycleError as cycle:
        raise Rejected(f"these files import each other: {', '.join(cycle.args[1])}") from None
    running: dict[Future[None], str] = {}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        while order.is_active():
            for module in order.get_ready():
                running[pool.submit(_compile_module, library, module)] = module
            for job in wait(running, return_when=FIRST_COMPLETED).done:
                job.result()
                order.done(running.pop(job))


def _compile_module(library: Path, module: str) -> None:
    """Compile one file. Any warnings of deprecated features go into a log beside it."""
    said = compile_file(library / f"{module}.v", library, warnings="-all,deprecated")
    (library / f"{module}.log").write_text(said, encoding="utf-8")


def _recheck(library: Path) -> None:
    """Have coqchk check our files, but not MathComp. It also finds axioms that no theorem uses."""
    ours = [word for module in _modules(library) for word in ("-norec", f"{LIBRARY}.{module}")]
    summary = run("coqchk", "-silent", "-o", "-Q", ".", LIBRARY, *ours, cwd=library)
    # It takes the proofs of a base on trust, like MathComp's, and lists them as assumed.
    if assumed := re.findall(rf"\b{LIBRARY}\.(?:{'|'.join(_modules(library))})\.\S+", summary):
        raise Rejected(f"coqchk: assumed, not proved: {', '.join(sorted(assumed))}")
    for feature in _UNSAFE:
        if f"{feature}: <none>" not in summary:
            raise Rejected(f"coqchk does not rule out: {feature}")
