"""The report's last section, for a referee to paste. It uses no term that the paper lacks."""

from dataclasses import dataclass

from ..markdown import blocks, plain
from .pages import fixed_text
from .verdicts import AuditRun, Sort


@dataclass(frozen=True)
class Request:
    """A change to ask for. It is printed only if the run bears out the claim with this id."""

    claim: str
    place: str
    text: str


# These are in the order of the paper.
REQUESTS = (
    Request(
        "coherent-data",
        "Section 2.2",
        "Qualify the remark that parallel univariate runs break the summation constraints. VAW "
        "runs that share their features and λ keep them on coherent responses, and equal MetaVAW.",
    ),
    Request(
        "linear-regret",
        "Section 3.3, after Corollary 3.2",
        "Say that Theorem 3.1 gives logarithmic regret only if Λ_t grows slowly enough. With "
        "x_t = y_t = 1 and Λ_t = t its hypotheses hold, and the regret is about T/4.",
    ),
    Request(
        "sharp-metavaw",
        "Corollary 4.4",
        "Replace the second term of (7) by m ȳ² log(1 + T x̄²/(mλ)), by keeping the top eigenvalue "
        "in (10).",
    ),
    Request(
        "sharp-ordering",
        "Remark 4.6",
        "Revisit the comparison. With (6) sharpened likewise for a fixed S, and λ rescaled, "
        "MetaVAW's bound is never the worse.",
    ),
    Request(
        "section-5-ogd-late",
        "Section 5",
        "Also report the errors of the later rounds: on the second half of Labour, OGD has the "
        "least. State the grid of λ, the constant M and the part of M5 in the text.",
    ),
    Request(
        "rounded-corollary-3.2",
        "Section 3.2 and Appendix B.1",
        "Warn that in floating point both (4) and Woodbury's recursion can break Corollary 3.2. An "
        "update by plane rotations keeps it up to explicit rounding terms, barring overflow.",
    ),
    Request(
        "sharp-theorem-3.1",
        "Appendix C.1",
        "Consider stating the bound that the proof has before it uses Weyl's inequality. Its "
        "logarithmic term does not pay for the growth of Λ_t.",
    ),
)


def for_the_authors(run: AuditRun) -> str:
    requests = [request for request in REQUESTS if run.bears_out(request.claim)]
    lines = [
        f"{number}. **{request.place}.** {plain(request.text)}"
        for number, request in enumerate(requests, 1)
    ]
    parts = []
    if lines:
        parts += ["### Changes to ask for", "\n".join(lines)]
    if run.of(Sort.PAPER):
        parts += ["### Misprints", fixed_text("misprints.md")]
    return blocks(*parts)
