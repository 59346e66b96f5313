"""The list of mistakes."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from multivaw import paper

from ..core.implementation import REFERENCE, Implementation
from . import hidden, in_hierarchies, in_regression
from .hidden import LONG, LONGEST, TALL, TALLEST, WIDE, WIDEST
from .in_regression import LATE, TINY, with_regularizer, with_step
from .stand_ins import (
    Constructor,
    Mistaken,
    OneRow,
    Peeker,
    Vectorised,
    regularized,
    trusting,
    with_settings,
)

# The kind of a mistake says what it takes to see it.
Kind = Literal[
    "formula",  # ordinary input
    "tiny",  # exact arithmetic
    "late",  # more than 20 rounds
    "shape",  # an unusual shape
    "wide",  # up to 32 features or leaves
    "tall",  # up to 64 responses in a round
    "long",  # up to 1,000 rounds
    "fractional",  # an S that is not whole
    "float",  # float64
]


@dataclass(frozen=True)
class Mistake:
    """A wrong implementation, with a description that says what is wrong in it."""

    name: str
    description: str
    implementation: Implementation
    kind: Kind = "formula"

    @property
    def learners(self) -> tuple[str, ...]:
        """The constructors that differ from the reference's."""
        names = (field.name for field in fields(Implementation))
        return tuple(n for n in names if getattr(self.implementation, n) != getattr(REFERENCE, n))

    @property
    def on_valid_input(self) -> dict[str, Constructor]:
        """Those constructors by name, without the cost of the refusals."""
        return {name: trusting(getattr(self.implementation, name)) for name in self.learners}


def _family(core: Constructor, behind: type[Mistaken] = Mistaken, **others: Any) -> Implementation:
    """A wrong MultiVAW, and the two learners that reduce to it."""
    inherited = Implementation(
        regularized("MultiVAW", core, behind=behind),
        regularized("VAW", core, OneRow, behind),
        regularized("MultiVAWOHF", core, Vectorised, behind),
    )
    return replace(inherited, **others)


def _multivariate(core: Constructor) -> Implementation:
    """Like `_family`, but VAW stays right, since the mistake cannot show when n_t = 1."""
    return _family(core, VAW=REFERENCE.VAW)


def _regularized(rule: in_regression.Rule) -> Implementation:
    """Every learner that takes a Λ_t, with this wrong rule for it."""
    return _family(with_regularizer(rule), FTRL=_ftrl(with_regularizer(rule, paper.FTRL)))


def _everywhere(change: type[hidden.Wrapped], **others: Any) -> Implementation:
    """All six learners with the same change, but for those that `others` replaces."""
    changed = {
        "MetaVAW": _metavaw(change.of(paper.MetaVAW)),
        "FTRL": _ftrl(change.of(paper.FTRL)),
        "OGD": _ogd(change.of(paper.OGD)),
    }
    return replace(_family(change.of(paper.MultiVAW)), **changed | others)


_ftrl = partial(regularized, "FTRL")
_ohf = partial(regularized, "MultiVAWOHF", paper.MultiVAW)
_metavaw = partial(with_settings, "MetaVAW")
_ogd = partial(with_settings, "OGD")

MISTAKES: tuple[Mistake, ...] = (
    Mistake(
        "ridge",
        "X_t is missing from A_t",
        _family(paper.FTRL, MetaVAW=_metavaw(in_hierarchies.RidgeNodes)),
    ),
    Mistake(
        "peeking",
        "b_t stands for b_(t−1), so the forecast uses y_t, or the last y if y_t is withheld",
        _family(
            in_regression.Peeking, Peeker, MetaVAW=_metavaw(in_hierarchies.PeekingNodes, Peeker)
        ),
    ),
    Mistake(
        "rows-one-at-a-time",
        "the rows of X_t enter A_t one by one, so each forecast misses the rows below it",
        _multivariate(in_regression.RowByRow),
    ),
    Mistake(
        "shrunk-residual",
        "a recursive update learns from VAW's shrunk forecast, where it needs that of ridge",
        _family(in_regression.ShrunkResidual),
    ),
    Mistake(
        "features-counted-twice",
        "X_t is added to A by the prediction, and again by the update",
        _family(in_regression.CountedTwice),
    ),
    Mistake(
        "late-regularizer",
        "round t uses Λ_(t−1)",
        _regularized(in_regression.one_round_late),
    ),
    Mistake(
        "accumulated-regularizer",
        "Λ_t is added to A in every round, where it should replace Λ_(t−1)",
        _regularized(in_regression.accumulated),
    ),
    Mistake(
        "frozen-regularizer",
        "every round uses Λ_1",
        _regularized(in_regression.frozen),
    ),
    Mistake(
        "halved-regularizer",
        "the penalty carries a factor ½ that the losses lack",
        _regularized(in_regression.halved),
    ),
    Mistake(
        "inverted-regularizer",
        "A⁻¹ starts from Λ, where it should start from Λ⁻¹",
        _regularized(in_regression.inverted),
    ),
    Mistake(
        "diagonal-regularizer",
        "only the diagonal of Λ_t is used",
        _regularized(in_regression.diagonal),
    ),
    Mistake(
        "row-major-vec",
        "vec stacks rows, so X_t is S_t ⊗ x_tᵀ and Λ_t weighs the wrong entries of Θ",
        Implementation(MultiVAWOHF=_ohf(in_hierarchies.RowMajor)),
    ),
    Mistake(
        "stale-summing-matrix",
        "S_1 is kept for every later S_t of the same shape",
        Implementation(MultiVAWOHF=_ohf(in_hierarchies.StaleSumming)),
    ),
    Mistake(
        "missing-projection",
        "the nodes' forecasts are not projected onto the image of S",
        Implementation(MetaVAW=_metavaw(in_hierarchies.Misreconciled)),
    ),
    Mistake(
        "bottom-up",
        "the forecasts of the last d nodes are summed by S, in place of the projection",
        Implementation(MetaVAW=_metavaw(in_hierarchies.BottomUp)),
    ),
    Mistake(
        "transpose-for-pseudoinverse",
        "the projection is SSᵀ, where it should be SS†",
        Implementation(MetaVAW=_metavaw(in_hierarchies.Transposed)),
    ),
    Mistake(
        "weighted-projection",
        "each node's error is divided by its number of leaves, so the projection is oblique",
        Implementation(MetaVAW=_metavaw(in_hierarchies.Weighted)),
    ),
    Mistake(
        "plain-penalty",
        "MetaVAW is run as MultiVAW-OHF with λI, where it needs λI ⊗ SᵀS",
        Implementation(MetaVAW=_metavaw(in_hierarchies.PlainPenalty)),
    ),
    Mistake(
        "vaw-for-ftrl",
        "FTRL's matrix holds X_t already",
        Implementation(FTRL=_ftrl(paper.MultiVAW)),
    ),
    Mistake(
        "mean-loss",
        "FTRL weighs the penalty against the mean of the past losses, not their sum",
        Implementation(FTRL=_ftrl(with_regularizer(in_regression.against_the_mean, paper.FTRL))),
    ),
    Mistake(
        "half-gradient",
        "OGD's gradient lacks its factor 2",
        Implementation(OGD=_ogd(with_step(lambda t: Fraction(1, 2)))),
    ),
    Mistake(
        "decaying-step",
        "OGD's step is η/t",
        Implementation(OGD=_ogd(with_step(lambda t: Fraction(1, t)))),
    ),
    Mistake(
        "missing-clip",
        "OGD's weights are not clipped to [−M, M]",
        Implementation(OGD=_ogd(in_regression.Unclipped)),
    ),
    Mistake(
        "rescaled-weights",
        "OGD shrinks the whole of θ into the box, where it should clip each entry",
        Implementation(OGD=_ogd(in_regression.Rescaled)),
    ),
    Mistake(
        "lazy-clip",
        "OGD steps from the weights as they were before clipping",
        Implementation(OGD=_ogd(in_regression.Lazy)),
    ),
    Mistake(
        "jitter",
        "Λ_t is too large by a relative 1e-15",
        _regularized(in_regression.jittered),
        "tiny",
    ),
    Mistake(
        "inflated-forecast",
        "VAW's forecast is too large by a relative 1e-15",
        Implementation(VAW=regularized("VAW", in_regression.Inflated, OneRow)),
        "tiny",
    ),
    Mistake(
        "through-floats",
        "the nodes' forecasts are rounded to float64 before the projection",
        Implementation(MetaVAW=_metavaw(in_hierarchies.ThroughFloats)),
        "tiny",
    ),
    Mistake(
        "inexact-step",
        "OGD's step is too large by a relative 1e-15",
        Implementation(OGD=_ogd(with_step(lambda t: 1 + TINY))),
        "tiny",
    ),
    Mistake(
        "sliding-window",
        f"only the last {LATE} rounds are remembered",
        _family(in_regression.Window),
        "late",
    ),
    Mistake(
        "stalled-learning",
        f"MetaVAW learns nothing after round {LATE}",
        Implementation(MetaVAW=_metavaw(in_hierarchies.Stalling)),
        "late",
    ),
    Mistake(
        "restart",
        f"FTRL starts afresh from round {LATE}",
        Implementation(FTRL=_ftrl(in_regression.RestartingFTRL)),
        "late",
    ),
    Mistake(
        "late-step-cut",
        f"OGD's step is halved from round {LATE} on",
        Implementation(OGD=_ogd(with_step(lambda t: Fraction(1, 1 + (t >= LATE))))),
        "late",
    ),
    Mistake(
        "empty-round-skipped",
        "a round with n_t = 0 does not advance t, so later rounds get an earlier Λ",
        _multivariate(in_regression.EmptyRoundSkipped),
        "shape",
    ),
    Mistake(
        "tall-round-cut",
        "when n_t > d, only the first d rows are learnt from",
        _multivariate(in_regression.TallRoundCut),
        "shape",
    ),
    Mistake(
        "injective-only",
        "the projection is skipped when SᵀS is singular",
        Implementation(MetaVAW=_metavaw(in_hierarchies.InjectiveOnly)),
        "shape",
    ),
    Mistake(
        "ridge-when-wide",
        f"X_t is missing from A_t when θ has more than {WIDE} entries",
        _family(hidden.RidgeWhenWide),
        "wide",
    ),
    Mistake(
        "features-cut",
        f"the forecast takes the features past the first {WIDEST} as 0",
        _everywhere(hidden.FeaturesCut),
        "wide",
    ),
    Mistake(
        "leaves-cut",
        f"the projection is onto the first {WIDEST} columns of S",
        Implementation(MetaVAW=_metavaw(hidden.NarrowProjection)),
        "wide",
    ),
    Mistake(
        "forecasts-cut",
        f"the forecasts past row {TALL} are 0",
        _everywhere(hidden.ForecastsCut, VAW=REFERENCE.VAW),
        "tall",
    ),
    Mistake(
        "responses-cut",
        f"the responses past row {TALLEST} are learnt as 0",
        _everywhere(hidden.ResponsesCut, VAW=REFERENCE.VAW),
        "tall",
    ),
    Mistake(
        "learning-stops",
        f"nothing is learnt after round {LONG}",
        _everywhere(hidden.Tiring),
        "long",
    ),
    Mistake(
        "responses-fade",
        f"the responses are halved after round {LONGEST}",
        _everywhere(hidden.Drifting),
        "long",
    ),
    Mistake(
        "regularizer-stops",
        f"Λ_t is frozen at round {LONG // 2}",
        _regularized(hidden.frozen_late),
        "long",
    ),
    Mistake(
        "whole-summing-matrix",
        "the entries of S are truncated to integers",
        Implementation(
            MultiVAWOHF=_ohf(hidden.WholeSumming), MetaVAW=_metavaw(hidden.WholeProjection)
        ),
        "fractional",
    ),
    Mistake(
        "untransposed-factor",
        "in float64, the Cholesky factor L of Λ_t enters A_t as LᵀL, where it should as LLᵀ",
        _family(hidden.Untransposed),
        "float",
    ),
    Mistake(
        "half-gradient-in-floats",
        "in float64, OGD's gradient lacks its factor 2",
        Implementation(OGD=_ogd(hidden.HalvedInFloats)),
        "float",
    ),
    Mistake(
        "single-precision",
        "in float64, the forecasts are rounded to float32",
        _everywhere(hidden.SinglePrecision),
        "float",
    ),
)
