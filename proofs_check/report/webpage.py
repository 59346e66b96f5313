"""report.html: the whole report in one file, which needs no network and no script."""

import base64
import re
from collections.abc import Mapping
from html import escape
from pathlib import PurePosixPath
from urllib.parse import unquote

from ..core.runner import Finding
from ..markdown import blocks
from . import overview, pages
from .pages import PAGES, Page
from .paper_lines import excerpts
from .rendering import Renderer, code, words
from .verdicts import (
    AuditRun,
    Sort,
    counted,
    evidence_words,
    skipped_words,
    source_words,
    verdict_words,
)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_IMAGES = {".png": "image/png", ".jpg": "image/jpeg", ".svg": "image/svg+xml"}


def render(run: AuditRun, files: Mapping[str, bytes]) -> str:
    """The page. `files` are the run's figures and witnesses, which it carries within it."""
    markdown = _renderer(files)
    shown = [page for page in PAGES if page == PAGES[0] or run.of(*page.sorts)]
    contents = "".join(f'<a href="#page:{page.name}">{escape(page.title)}</a>' for page in shown)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{overview.TITLE.replace("*", "")}</title>
<style>{pages.fixed_text("style.css")}</style>
</head>
<body>
<nav><a href="#page:report">Summary</a>{contents}</nav>
<main>
<section id="page:report" class="prose">{_with_anchors(markdown(overview.render(run)))}</section>
{"".join(_page(page, run, markdown) for page in shown)}
</main>
</body>
</html>
"""


def _with_anchors(summary: str) -> str:
    """Give each heading that is plain words the anchor that it has on GitHub."""

    def anchored(heading: re.Match[str]) -> str:
        return f'<{heading[1]} id="{heading[2].lower().replace(" ", "-")}">{heading[2]}<'

    return re.sub(r"<(h[23])>([\w ]+)<", anchored, summary)


def _renderer(files: Mapping[str, bytes]) -> Renderer:
    def embedded(name: str, kind: str) -> str:
        return f"data:{kind};base64,{base64.b64encode(files[name]).decode()}"

    def target(address: str) -> dict[str, str]:
        page, _, anchor = address.partition("#")
        if page in (f"{page.name}.md" for page in PAGES):
            return {"href": f"#{anchor or 'page:' + page.removesuffix('.md')}"}
        if page == "REPORT.md":
            return {"href": f"#{anchor or 'page:report'}"}
        if (name := unquote(address)) in files:
            saved = PurePosixPath(name).name
            return {"href": embedded(name, "application/octet-stream"), "download": saved}
        return {"href": address}

    def picture(name: str) -> str | None:
        kind = _IMAGES.get(PurePosixPath(name).suffix)
        return embedded(name, kind) if kind and name in files else None

    return Renderer(target, picture)


def _page(page: Page, run: AuditRun, markdown: Renderer) -> str:
    parts = [f'<div class="prose"><h1>{escape(page.title)}</h1>{markdown(page.introduction)}</div>']
    for sort in filter(run.of, page.sorts):
        if len(page.sorts) > 1:
            parts.append(f'<h2 class="prose">{escape(sort.value)}</h2>')
        if sort == Sort.QUESTION:
            parts.append(f'<div class="prose">{markdown(pages.answers(run))}</div>')
        parts += [_claim(finding, run, markdown) for finding in run.of(sort)]
    return f'<section id="page:{page.name}">\n{"".join(parts)}</section>\n'


def _claim(finding: Finding, run: AuditRun, markdown: Renderer) -> str:
    claim = finding.claim
    columns = {"Statement": markdown(blocks(pages.statement(claim), pages.argument(claim)))}
    if claim.formal:
        columns[pages.formal_heading(finding)] = markdown(pages.formal_statement(claim))
    if parts := excerpts(claim.lines):
        lines = ", ".join(f"{part.first}–{part.last}" for part in parts)
        columns[f"paper.py, lines {lines}"] = "".join(code(part.text, "python") for part in parts)
    sides = "".join(f"<div><h4>{escape(name)}</h4>{body}</div>" for name, body in columns.items())
    about = [counted(len(finding.evidence), "check"), evidence_words(finding)]
    summary = "; ".join(filter(None, [*about, skipped_words(finding)]))
    tone = "failed" if finding.failed else finding.verdict
    return f"""<article id="{pages.anchor(claim)}">
<h3>{words(claim.title)}</h3>
<p class="about"><span class="verdict {tone}">{verdict_words(finding)}</span>
{escape(source_words(claim))} · <code>{escape(claim.id)}</code></p>
<div class="sides">{sides}</div>
<details{" open" if finding.failed else ""}><summary>Evidence: {summary}</summary>
{markdown(pages.evidence(finding, run))}</details>
</article>
"""
