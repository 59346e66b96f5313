"""The files of a run. All but timings.json are the same for the same seed."""

import json
import tempfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..oracle.case_files import dumps
from . import overview, pages, webpage
from .verdicts import AuditRun

FORMAT = 1


def prepare(out: Path) -> None:
    """Find out before the run, not after it, that its results cannot be written."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise OSError(f"cannot write to the folder {out}: {error.strerror}") from None


def write(run: AuditRun) -> None:
    files: dict[str, bytes] = {}
    timings = {}
    for check, result in run.checks():
        files |= result.outcome.files
        timings[check.id] = {"seconds": round(result.seconds, 3), **result.outcome.timings}
        cases = {f"witnesses/{name}.json": case for name, case in result.outcome.witnesses.items()}
        if result.counterexample is not None:
            cases[pages.counterexample_path(check)] = result.counterexample
        files |= {name: dumps(case, check.claim.id).encode() for name, case in cases.items()}
    # Every page is written, even an empty one, so that none is left over from an earlier run.
    texts = {f"{page.name}.md": pages.render(page, run) for page in pages.PAGES} | {
        "REPORT.md": overview.render(run),
        "report.html": webpage.render(run, files),
        "results.json": _json(_results(run)),
        "timings.json": _json({"format": FORMAT, "checks": timings}),
    }
    files |= {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
    for name, content in files.items():
        (run.out / name).parent.mkdir(parents=True, exist_ok=True)
        (run.out / name).write_bytes(content)


def _results(run: AuditRun) -> dict[str, Any]:
    claims = [
        {
            "id": finding.claim.id,
            "aliases": finding.claim.aliases,
            "verdict": finding.verdict,
            "expected": finding.claim.expect,
            "proved": finding.proved,
            "tightness": finding.tightness,
            "evidence": [
                {
                    "check": check.name,
                    "kind": check.kind,
                    "status": result.status,
                    "cases": result.outcome.cases,
                    "summary": result.outcome.summary,
                }
                for check, result in finding.evidence
            ],
        }
        for finding in run.findings
    ]
    return {
        "format": FORMAT,
        "profile": run.ctx.profile,
        "seed": run.ctx.seed,
        "provenance": asdict(run.provenance),
        "claims": claims,
    }


def _json(document: object) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
