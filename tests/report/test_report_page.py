"""report.html: as a parser reads it, and as headless Chromium lays it out."""

import html
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from report_support import HOSTILE, staged, staged_with_hostile_text, text

from proofs_check.claims import all_claims
from proofs_check.core.evidence import STRICT, is_set
from proofs_check.markdown import plain
from proofs_check.report.rendering import Renderer, words


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text.append(data)

    def values(self, name):
        return [value for key, value in self.attributes if key == name]


def test_all_maths_is_rendered_and_every_link_has_its_anchor(tmp_path):
    source = text(staged(tmp_path), "report.html")
    page = Parsed(source)
    assert page.tags.count("article") == len(all_claims())
    assert "math" in page.tags
    assert re.findall(r"<(?:m[ion]|mtext|code)\b[^>]*>[^<]*\\[a-zA-Z]+", source) == []
    assert "$`" not in source
    ids = page.values("id")
    assert len(ids) == len(set(ids))
    assert {link[1:] for link in page.values("href") if link.startswith("#")} <= set(ids)


def test_text_from_a_failure_or_a_claim_stays_text(tmp_path):
    page = Parsed(text(staged_with_hostile_text(tmp_path), "report.html"))
    assert not {"script", "b"} & set(page.tags)
    assert page.values("onerror") == page.values("style") == []
    assert not any("javascript" in link for link in page.values("href"))
    assert all(source.startswith("data:image/png") for source in page.values("src"))
    assert HOSTILE in page.text, "the title"
    assert f": {HOSTILE}" in page.text, "the failure, in its cell of the table"


@pytest.mark.parametrize("given", [HOSTILE, "Λ_t_ and _x_, ‖θ‖²_Λ, Θ* or 2*3*4", "``<b>` $`x`$ ~~"])
def test_plain_text_survives_markdown(given):
    rendered = Parsed(Renderer(lambda address: {}, lambda name: None)(f"a {plain(given)}"))
    assert set(rendered.tags) <= {"p", "code", "sub"}
    assert "".join(rendered.text).replace("`", "").strip() == f"a {given}".replace("`", "")


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("A_t − X_tᵀX_t", "A<sub>t</sub> − X<sub>t</sub>ᵀX<sub>t</sub>"),
        ("λσ_1² and ȳ²S_t", "λσ<sub>1</sub>² and ȳ²S<sub>t</sub>"),
        ("max_t, theorem_3_1 and y_hat", "max_t, theorem_3_1 and y_hat"),
    ],
)
def test_symbols_get_subscripts_and_names_do_not(given, shown):
    assert words(given) == shown


# The page runs no script, so it is measured from outside, through a frame of each width.
FRAMES = """<!DOCTYPE html>
<iframe src="report.html" width="1400" height="900"></iframe>
<iframe src="report.html" width="375" height="700"></iframe>
<script>
function measure(frame) {
  const page = frame.contentDocument, claim = page.getElementById("theorem-31");
  const box = element => element.getBoundingClientRect();
  const evidence = claim.querySelector("details table");
  const folded = !evidence.checkVisibility();
  page.querySelectorAll("summary").forEach(summary => summary.parentNode.open || summary.click());
  const [above, below] = claim.querySelector("mfrac").children;
  return {
    folded,
    unfolded: evidence.checkVisibility(),
    command: claim.querySelector("details > p:last-child").innerText,
    columns: [...claim.querySelector(".sides").children].map(
      side => ({left: box(side).left, top: box(side).top, text: side.innerText})),
    fractionIsStacked: box(above).bottom <= box(below).top,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    imageWidths: [...page.images].map(image => image.naturalWidth),
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
    scripts: page.scripts.length,
  };
}
onload = () => {
  document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(measure));
};
</script>"""


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        (pytest.fail if is_set(STRICT) else pytest.skip)("Chromium is not on the PATH")
    out = staged_with_hostile_text(tmp_path_factory.mktemp("page")).out
    (out / "frames.html").write_text(FRAMES, encoding="utf-8")
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--allow-file-access-from-files", f"--user-data-dir={out / 'profile'}", "--dump-dom"),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")  # Chromium has no sandbox for root.
    command = [browser, *flags, (out / "frames.html").as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    measured = re.search(r"<body>(\[.*\])</body>", done.stdout, re.DOTALL)
    assert measured, done.stderr
    return dict(zip(("desktop", "phone"), json.loads(html.unescape(measured[1])), strict=True))


@pytest.mark.parametrize("screen", ["desktop", "phone"])
def test_the_page_in_a_browser(layouts, screen):
    page = layouts[screen]
    statement, formal, python = page["columns"]
    assert "Whatever the features" in statement["text"]
    assert "theorem_3_1" in formal["text"]
    assert "class MultiVAW" in python["text"]
    along, across = ("left", "top") if screen == "desktop" else ("top", "left")
    assert statement[along] < formal[along] < python[along]
    assert statement[across] == formal[across] == python[across]
    assert (page["folded"], page["unfolded"], page["fractionIsStacked"]) == (True, True, True)
    assert "proofs-check run theorem-3.1" in page["command"]
    assert (page["overflow"], page["requests"], page["scripts"]) == (0, 0, 0)
    assert set(page["imageWidths"]) == {1200}
