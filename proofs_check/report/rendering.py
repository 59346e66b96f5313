"""Markdown with maths, as HTML. No text that it is given can become markup of its own."""

import html
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

# The converter makes ℝ of \mathbb{R} but not of \mathbb R, so the braces are added for it.
_FONT = re.compile(r"(\\math[a-z]+) (\w)")
# This matches a one-letter symbol with a one-character subscript, and no part of a name such as
# max_t or theorem_3_1. Only ASCII can continue a name, so both symbols of X_tᵀX_t match.
_SUBSCRIPT = re.compile(r"(?<![A-Za-z0-9_-])([^\W\d_])_([A-Za-z\d])(?![A-Za-z\d_])")
_BREAK_BEFORE = ("=", "≤", "≥", "+", "−")
# LaTeX can ask for these attributes, which are dropped because they have nothing to do with maths.
_NOT_MATHS = ("href", "style", "class", "id")


@cache
def mathml(latex: str, display: str = "inline") -> str:
    """The formula as MathML, in several pieces, since a browser breaks no line inside one."""
    try:
        root = convert_to_element(_FONT.sub(r"\1{\2}", latex), display=display)
    # The converter's errors share no base class.
    except Exception:
        return f"<code>{html.escape(latex)}</code>"
    # Its own serialiser escapes nothing, since it keeps symbols as character references.
    for element in root.iter():
        element.text = element.text and html.unescape(element.text)
        element.attrib = {
            name: html.unescape(value) for name, value in element.items() if name not in _NOT_MATHS
        }
        _space_as_tex(element)
    pieces: list[Element] = []
    for term in (term for row in root for term in row):
        breaks = bool(pieces) and term.tag == "mo" and term.text in _BREAK_BEFORE
        # After a bracket or another operator, + and − are signs, and no place to break a line.
        if breaks and pieces[-1][-1].text not in ("(", *_BREAK_BEFORE):
            term.set("form", "infix")
            pieces.append(Element("math", pieces[0].attrib))
        elif not pieces:
            pieces.append(Element("math", displaystyle=str(display == "block").lower()))
        pieces[-1].append(term)
    return "".join(tostring(piece, "unicode", short_empty_elements=False) for piece in pieces)


def _space_as_tex(element: Element) -> None:
    """Space an element as TeX would.

    Left alone, the bars of a norm grow to the height of the formula, and "log T" runs together.
    """
    if element.tag == "mo" and element.text in ("‖", "|", "/", "⊤") and not element.attrib:
        element.attrib = {"stretchy": "false", "lspace": "0", "rspace": "0"}
    elif element.tag == "mi" and element.text in ("⪯", "⪰", "≺", "≻"):
        element.tag = "mo"
    elif element.tag == "mi" and element.text in ("log", "ln", "exp"):
        element.tag, element.attrib = "mo", {"lspace": "0.17em", "rspace": "0.17em"}


def words(text: str) -> str:
    """Plain text as HTML, in which a symbol such as S_t gets its subscript."""
    return _SUBSCRIPT.sub(r"\1<sub>\2</sub>", html.escape(text))


@cache
def code(text: str, language: str) -> str:
    """Source code as HTML. Each line is an element, so that one that wraps can be indented."""
    if language in ("coq", "python"):
        coloured: str = highlight(text, _lexer(language), HtmlFormatter(nowrap=True))
    else:
        coloured = html.escape(text)
    lines = "".join(f"<div>{line}\n</div>" for line in coloured.rstrip("\n").split("\n"))
    return f'<div class="code {html.escape(language)}">{lines}</div>\n'


_lexer = cache(get_lexer_by_name)


def _displayed(latex: str) -> str:
    return f'<div class="wide formula">{mathml(latex.strip(), "block")}</div>\n'


class Renderer:
    """Call it with Markdown to get HTML.

    `target` gives the attributes of a link to an address. `picture` gives the source of the image
    at an address, or None if there is none.
    """

    def __init__(
        self, target: Callable[[str], dict[str, str]], picture: Callable[[str], str | None]
    ) -> None:
        self._markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
        self._markdown.use(dollarmath_plugin, allow_labels=False, allow_space=False)
        self._target, self._picture = target, picture
        self._on("text", lambda token: words(token.content))
        self._on("math_inline", lambda token: mathml(token.content.strip("`")))
        self._on("math_block", lambda token: _displayed(token.content))
        self._on("table_open", lambda token: '<div class="wide"><table>')
        self._on("table_close", lambda token: "</table></div>\n")
        self._on("fence", self._fence)
        self._on("link_open", self._link)
        self._on("image", self._image)

    def __call__(self, markdown: str) -> str:
        return str(self._markdown.render(markdown))

    def _on(self, name: str, draw: Callable[[Token], str]) -> None:
        def rule(renderer: Any, tokens: Sequence[Token], index: int, *rest: Any) -> str:
            return draw(tokens[index])

        self._markdown.add_render_rule(name, rule)

    def _fence(self, token: Token) -> str:
        language = token.info.strip()
        return _displayed(token.content) if language == "math" else code(token.content, language)

    def _link(self, token: Token) -> str:
        attributes = self._target(str(token.attrs["href"])).items()
        return "<a" + "".join(f' {key}="{html.escape(value)}"' for key, value in attributes) + ">"

    def _image(self, token: Token) -> str:
        source, caption = self._picture(str(token.attrs["src"])), html.escape(token.content)
        return f'<img src="{source}" alt="{caption}">' if source else caption
