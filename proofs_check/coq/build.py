"""Compiling the .v files, and having coqchk check the result again.

Each compiled file is cached by itself, under the digests of its source and of all that it loads.
So a change costs only the files that depend on it. A *library* is a folder in which the files of
one build are put together.
"""

import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from . import cache
from .toolchain import LIBRARY, Rejected, Toolchain, compile_file, run

THEORIES = Path(__file__).with_name("theories")
_UNSAFE = ("type-in-type", "unsafe (co)fixpoints", "positivity is assumed")

# For each module, these are the files that compiling it reads, such as "Paper.v" and "Euclid.vo".
Inputs = dict[str, set[str]]


def read_sources() -> dict[str, str]:
    """The text of each file, by module name."""
    return {file.stem: file.read_text(encoding="utf-8") for file in sorted(THEORIES.glob("*.v"))}


def compile_all(
    sources: Mapping[str, str], toolchain: Toolchain, run_id: str, base: Path | None = None
) -> Path:
    """The library of these sources, which may import the modules of the library `base`.

    coqc has accepted it, and `recheck` is still to come.
    """
    below = _compiled_files(base) if base else {}
    if twice := [module for module in sources if f"{module}.vo" in below]:
        raise Rejected(f"two files have the name {twice[0]}.v")
    entry = cache.entry({**below, **sources}, toolchain)
    library, manifest = entry / "library", entry / "manifest.json"
    with _attempt(entry, "compile", run_id):
        if cache.read_record(manifest).get("compiled") != _compiled_files(library):
            manifest.unlink(missing_ok=True)
            shutil.rmtree(library, ignore_errors=True)
            library.mkdir()
            for file in [*base.glob("*.v"), *base.glob("*.vo")] if base else []:
                shutil.copy(file, library)
            for module, text in sources.items():
                (library / f"{module}.v").write_text(text, encoding="utf-8")
            inputs = _read_inputs(library)
            entries = _compile(library, {module: inputs[module] for module in sources}, toolchain)
            cache.write_record(
                manifest,
                compiled=_compiled_files(library),
                entries={module: folder.name for module, folder in entries.items()},
                inputs={module: sorted(files) for module, files in inputs.items()},
            )
    return library


def recheck(library: Path, run_id: str) -> None:
    """Have coqchk check each file of the library that it has not yet accepted, but not its base."""
    entry = library.parent
    with _attempt(entry, "recheck", run_id):
        compiled, unchecked = _compiled_files(library), {}
        for module, key in cache.read_record(entry / "manifest.json")["entries"].items():
            record = entry.with_name(key) / "checked.json"
            if cache.read_record(record).get("checked") != compiled[f"{module}.vo"]:
                unchecked[module] = record
        if unchecked:
            _show(f"rechecking {len(unchecked)} of {len(compiled)} files with coqchk")
            _coqchk(library, sorted(unchecked))
        for module, record in unchecked.items():
            record.parent.mkdir(exist_ok=True)
            cache.write_record(record, checked=compiled[f"{module}.vo"])


def loaded_with(library: Path, modules: Iterable[str]) -> dict[str, str]:
    """The digest of each compiled file that Coq reads when it loads these modules."""
    inputs = cache.read_record(library.with_name("manifest.json"))["inputs"]
    files = {file for module in modules for file in [f"{module}.vo", *inputs.get(module, [])]}
    return {file: digest for file, digest in _compiled_files(library).items() if file in files}


@contextmanager
def _attempt(entry: Path, step: str, run_id: str) -> Iterator[None]:
    """Let one process at a time take this step, and none of the same run once it has failed.

    The next run tries again, since the cause may have been the machine's, and be gone.
    """
    record = entry / f"{step}-failed.json"
    with cache.locked(entry / f"{step}.lock"):
        failure = cache.read_record(record)
        if failure.get("run") == run_id:
            raise Rejected(failure["error"])
        try:
            yield
        except Rejected as error:
            cache.write_record(record, run=run_id, error=str(error))
            raise


def _compiled_files(library: Path) -> dict[str, str]:
    return {file.name: cache.digest(file) for file in library.glob("*.vo")}


def _read_inputs(library: Path) -> Inputs:
    """Ask coqdep what each module imports, and add what those import in turn."""
    sources = sorted(file.name for file in library.glob("*.v"))
    ours = {*sources, *(f"{source}o" for source in sources)}
    rules = run("coqdep", "-Q", ".", LIBRARY, *sources, cwd=library)
    inputs = {
        module: {f"{module}.v", *ours.intersection(re.findall(r"\w+\.vo?\b", files))}
        for module, files in re.findall(r"^(\w+)\.vo .*?:(.*)", rules, re.MULTILINE)
    }
    try:
        for module in list(_in_order(inputs).static_order()):
            for imported in _imports(inputs[module]):
                inputs[module] |= {file for file in inputs[imported] if file.endswith(".vo")}
    except CycleError as cycle:
        raise Rejected(f"these files import each other: {', '.join(cycle.args[1])}") from None
    return inputs


def _imports(files: Iterable[str]) -> set[str]:
    return {file.removesuffix(".vo") for file in files if file.endswith(".vo")}


def _in_order(inputs: Inputs) -> TopologicalSorter[str]:
    return TopologicalSorter({m: _imports(files) & inputs.keys() for m, files in inputs.items()})


def _compile(library: Path, inputs: Inputs, toolchain: Toolchain) -> dict[str, Path]:
    """Put each module's compiled file in the library, and return its entry of the cache."""
    order, entries = _in_order(inputs), dict[str, Path]()
    order.prepare()
    running: dict[Future[bool], str] = {}
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        while order.is_active():
            for module in order.get_ready():
                files = [library / name for name in inputs[module]]
                digests = {file.name: cache.digest(file) for file in files}
                entries[module] = cache.entry({"module": module, **digests}, toolchain)
                running[pool.submit(_provide, module, files, entries[module], library)] = module
            for job in wait(running, return_when=FIRST_COMPLETED).done:
                module = running.pop(job)
                if job.result():
                    _show(f"compiled {module}.v ({len(entries) - len(running)} of {len(inputs)})")
                order.done(module)
    return entries


def _provide(module: str, inputs: Iterable[Path], entry: Path, library: Path) -> bool:
    """Copy the module from its entry to the library, and say if it had to be compiled first."""
    compiled, log, record = entry / f"{module}.vo", entry / f"{module}.log", entry / "compiled.json"
    with cache.locked(entry / "lock"):
        intact = (
            compiled.is_file()
            and log.is_file()
            and cache.read_record(record).get("compiled") == cache.digest(compiled)
        )
        if not intact:
            # Coq sees only the files that are in the entry's key, so it can depend on no other.
            with tempfile.TemporaryDirectory(dir=entry) as name:
                folder = Path(name)
                for file in inputs:
                    shutil.copy(file, folder)
                warnings = compile_file(folder / f"{module}.v", folder, warnings="-all,deprecated")
                (folder / compiled.name).replace(compiled)
            log.write_text(warnings, encoding="utf-8")
            cache.write_record(record, compiled=cache.digest(compiled))
        shutil.copy(compiled, library)
        shutil.copy(log, library)
    return not intact


def _coqchk(library: Path, modules: list[str]) -> None:
    """Check these modules, but not what they import. This also finds axioms that nothing uses."""
    chosen = [word for module in modules for word in ("-norec", f"{LIBRARY}.{module}")]
    summary = run("coqchk", "-silent", "-o", "-Q", ".", LIBRARY, *chosen, cwd=library)
    # It takes the proofs of every other module on trust, and lists them as assumed.
    if assumed := re.findall(rf"\b{LIBRARY}\.(?:{'|'.join(modules)})\.\S+", summary):
        raise Rejected(f"coqchk: assumed, not proved: {', '.join(sorted(assumed))}")
    for feature in _UNSAFE:
        if f"{feature}: <none>" not in summary:
            raise Rejected(f"coqchk does not rule out: {feature}")


def _show(progress: str) -> None:
    # On a terminal, the spaces cover the audit's progress bar, which is then drawn again below.
    width = 50 if sys.stderr.isatty() else 0
    print(f"Coq: {progress}".ljust(width), file=sys.stderr, flush=True)
