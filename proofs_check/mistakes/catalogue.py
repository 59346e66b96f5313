"""The list of mistakes."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any, Literal

from multivaw import FTRL, VAW, MultiVAW, MultiVAWOHF

from ..core.implementation import REFERENCE, Implementation
from . import hierarchy, regression
from .hierarchy import built_on
from .regression import LATE, TINY, with_regularizer, with_step


@dataclass(frozen=True)
class Mistake:
    """`kind` says what it takes to see it: "formula" shows on ordinary input, "tiny" only in exact
    arithmetic, "late" only after round 20, and "shape" only at an unusual shape."""

    name: str
    description: str
    implementation: Implementation
    kind: Literal["formula", "tiny", "late", "shape"] = "formula"

    @property
    def learners(self) -> tuple[str, ...]:
        """The constructors that differ from the reference's."""
        names = (field.name for field in fields(Implementation))
        return tuple(n for n in names if getattr(self.implementation, n) != getattr(REFERENCE, n))


def _family(core: type[MultiVAW], **others: Any) -> Implementation:
    """A wrong MultiVAW, and the two learners that are built on it."""
    inherited = Implementation(core, built_on(core, VAW), built_on(core, MultiVAWOHF))
    return replace(inherited, **others)


def _multivariate(core: type[MultiVAW]) -> Implementation:
    """The same for a mistake that cannot show when n_t = 1."""
    return _family(core, VAW=VAW)


def _regularized(rule: regression.Rule) -> Implementation:
    return _family(with_regularizer(rule), FTRL=with_regularizer(rule, FTRL))


MISTAKES: tuple[Mistake, ...] = (
    Mistake(
        "ridge",
        "X_t is missing from A_t",
        _family(FTRL, MetaVAW=hierarchy.RidgeNodes),
    ),
    Mistake(
        "peeking",
        "b_t stands for b_(t−1), so the forecast uses y_t, or the last y if y_t is withheld",
        _family(regression.Peeking, MetaVAW=hierarchy.PeekingNodes),
    ),
    Mistake(
        "rows-one-at-a-time",
        "the rows of X_t enter A_t one by one, so each forecast misses the rows below it",
        _multivariate(regression.RowByRow),
    ),
    Mistake(
        "shrunk-residual",
        "a recursive update learns from VAW's shrunk forecast, where it needs that of ridge",
        _family(regression.ShrunkResidual),
    ),
    Mistake(
        "features-counted-twice",
        "X_t is added to A by the prediction, and again by the update",
        _family(regression.CountedTwice),
    ),
    Mistake(
        "late-regularizer",
        "round t uses Λ_(t−1)",
        _regularized(regression.one_round_late),
    ),
    Mistake(
        "accumulated-regularizer",
        "Λ_t is added to A in every round, where it should replace Λ_(t−1)",
        _regularized(regression.accumulated),
    ),
    Mistake(
        "frozen-regularizer",
        "every round uses Λ_1",
        _regularized(regression.frozen),
    ),
    Mistake(
        "halved-regularizer",
        "the penalty carries a factor ½ that the losses lack",
        _regularized(regression.halved),
    ),
    Mistake(
        "inverted-regularizer",
        "A⁻¹ starts from Λ, where it should start from Λ⁻¹",
        _regularized(regression.inverted),
    ),
    Mistake(
        "diagonal-regularizer",
        "only the diagonal of Λ_t is used",
        _regularized(regression.diagonal),
    ),
    Mistake(
        "row-major-vec",
        "vec stacks rows, so X_t is S_t ⊗ x_tᵀ and Λ_t weighs the wrong entries of Θ",
        Implementation(MultiVAWOHF=hierarchy.RowMajor),
    ),
    Mistake(
        "stale-summing-matrix",
        "S_1 is kept for every later S_t of the same shape",
        Implementation(MultiVAWOHF=hierarchy.StaleSumming),
    ),
    Mistake(
        "missing-projection",
        "the nodes' forecasts are not projected onto the image of S",
        Implementation(MetaVAW=hierarchy.Misreconciled),
    ),
    Mistake(
        "bottom-up",
        "the forecasts of the last d nodes are summed by S, in place of the projection",
        Implementation(MetaVAW=hierarchy.BottomUp),
    ),
    Mistake(
        "transpose-for-pseudoinverse",
        "the projection is SSᵀ, where it should be SS†",
        Implementation(MetaVAW=hierarchy.Transposed),
    ),
    Mistake(
        "weighted-projection",
        "each node's error is divided by its number of leaves, so the projection is oblique",
        Implementation(MetaVAW=hierarchy.Weighted),
    ),
    Mistake(
        "plain-penalty",
        "MetaVAW is run as MultiVAW-OHF with λI, where it needs λI ⊗ SᵀS",
        Implementation(MetaVAW=hierarchy.PlainPenalty),
    ),
    Mistake(
        "vaw-for-ftrl",
        "FTRL's matrix holds X_t already",
        Implementation(FTRL=MultiVAW),
    ),
    Mistake(
        "mean-loss",
        "FTRL weighs the penalty against the mean of the past losses, not their sum",
        Implementation(FTRL=with_regularizer(regression.against_the_mean, FTRL)),
    ),
    Mistake(
        "half-gradient",
        "OGD's gradient lacks its factor 2",
        Implementation(OGD=with_step(lambda t: Fraction(1, 2))),
    ),
    Mistake(
        "decaying-step",
        "OGD's step is η/t",
        Implementation(OGD=with_step(lambda t: Fraction(1, t))),
    ),
    Mistake(
        "missing-clip",
        "OGD's weights are not clipped to [−M, M]",
        Implementation(OGD=regression.Unclipped),
    ),
    Mistake(
        "rescaled-weights",
        "OGD shrinks the whole of θ into the box, where it should clip each entry",
        Implementation(OGD=regression.Rescaled),
    ),
    Mistake(
        "lazy-clip",
        "OGD steps from the weights as they were before clipping",
        Implementation(OGD=regression.Lazy),
    ),
    Mistake(
        "jitter",
        "Λ_t is too large by a relative 1e-15",
        _regularized(regression.jittered),
        "tiny",
    ),
    Mistake(
        "inflated-forecast",
        "VAW's forecast is too large by a relative 1e-15",
        Implementation(VAW=built_on(regression.Inflated, VAW)),
        "tiny",
    ),
    Mistake(
        "through-floats",
        "the nodes' forecasts are rounded to float64 before the projection",
        Implementation(MetaVAW=hierarchy.ThroughFloats),
        "tiny",
    ),
    Mistake(
        "inexact-step",
        "OGD's step is too large by a relative 1e-15",
        Implementation(OGD=with_step(lambda t: 1 + TINY)),
        "tiny",
    ),
    Mistake(
        "sliding-window",
        f"only the last {LATE} rounds are remembered",
        _family(regression.Window),
        "late",
    ),
    Mistake(
        "stalled-learning",
        f"MetaVAW learns nothing after round {LATE}",
        Implementation(MetaVAW=hierarchy.Stalling),
        "late",
    ),
    Mistake(
        "restart",
        f"FTRL starts afresh from round {LATE}",
        Implementation(FTRL=regression.RestartingFTRL),
        "late",
    ),
    Mistake(
        "late-step-cut",
        f"OGD's step is halved from round {LATE} on",
        Implementation(OGD=with_step(lambda t: Fraction(1, 1 + (t >= LATE)))),
        "late",
    ),
    Mistake(
        "empty-round-skipped",
        "a round with n_t = 0 does not advance t, so later rounds get an earlier Λ",
        _multivariate(regression.EmptyRoundSkipped),
        "shape",
    ),
    Mistake(
        "tall-round-cut",
        "when n_t > d, only the first d rows are learnt from",
        _multivariate(regression.TallRoundCut),
        "shape",
    ),
    Mistake(
        "injective-only",
        "the projection is skipped when SᵀS is singular",
        Implementation(MetaVAW=hierarchy.InjectiveOnly),
        "shape",
    ),
)
