"""The files of a run. All but timings.json are the same for the same seed."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.evidence import Context
from ..core.registry import Check
from ..core.runner import Finding
from ..oracle.case_files import dumps
from .markdown import render

FORMAT = 1


def prepare(out: Path) -> None:
    """Find out before the run, not after it, that its results cannot be written."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise OSError(f"cannot write to the folder {out}: {error.strerror}") from None


def counterexample_path(check: Check) -> str:
    return f"counterexamples/{check.claim.id}--{check.name}.json"


def write(findings: Sequence[Finding], ctx: Context, out: Path) -> None:
    texts = {
        "REPORT.md": render(findings, ctx, out),
        "results.json": _json(_results(findings, ctx)),
    }
    files: dict[str, bytes] = {}
    timings = {}
    for check, result in (pair for finding in findings for pair in finding.evidence):
        files |= result.outcome.files
        timings[check.id] = {"seconds": round(result.seconds, 3), **result.outcome.timings}
        for name, case in result.outcome.witnesses.items():
            texts[f"witnesses/{name}.json"] = dumps(case, check.claim.id)
        if result.counterexample is not None:
            texts[counterexample_path(check)] = dumps(result.counterexample, check.claim.id)
    texts["timings.json"] = _json({"format": FORMAT, "checks": timings})
    for name, content in (files | {name: text.encode() for name, text in texts.items()}).items():
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_bytes(content)


def _results(findings: Sequence[Finding], ctx: Context) -> dict[str, Any]:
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
        for finding in findings
    ]
    return {"format": FORMAT, "profile": ctx.profile, "seed": ctx.seed, "claims": claims}


def _json(document: object) -> str:
    return json.dumps(document, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
