"""Bad input names its argument and its round, and leaves the learner as it was."""

import copy
import pickle
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import multivaw as mv
from multivaw import _regularizers
from multivaw._checks import refuse_too_large
from proofs_check.core.arrays import rational
from proofs_check.core.games import play

S = [[1, 1], [1, 0], [0, 1]]
X, x, W = [[1, 2], [0, 1], [3, 1]], [1, 2], [[1, 0, 2, 1], [2, 1, 0, 1]]
y, Y = [1, 2, 3], [[1, 2, 0, 1], [0, 1, 1, 2], [3, 1, 2, 0]]
# For each learner: its constructor, and the arguments of update with the shapes asked for later.
LEARNERS = {
    "MultiVAW": (lambda: mv.MultiVAW(1), {"X": (X, "(any, 2)"), "y": (y, "(3,)")}),
    "FTRL": (lambda: mv.FTRL(1), {"X": (X, "(any, 2)"), "y": (y, "(3,)")}),
    "OGD": (lambda: mv.OGD(0.5, 10), {"X": (X, "(any, 2)"), "y": (y, "(3,)")}),
    "Woodbury": (lambda: mv.WoodburyVAW(1), {"X": (X, "(any, 2)"), "y": (y, "(3,)")}),
    "VAW": (lambda: mv.VAW(1), {"x": (x, "(2,)"), "y": (1, "()")}),
    "MetaVAW": (lambda: mv.MetaVAW(S, 1), {"x": (x, "(2,)"), "y": (y, "(3,)")}),
    "Projection": (lambda: mv.MetaVAWByProjection(S, 1), {"x": (x, "(2,)"), "y": (y, "(3,)")}),
    "OHF": (lambda: mv.MultiVAWOHF(1), {"S": (S, "(any, 2)"), "x": (x, "(2,)"), "y": (y, "(3,)")}),
    "Matrix": (
        lambda: mv.MatrixVAW(1),
        {"V": (S, "(any, 2)"), "W": (W, "(2, any)"), "Y": (Y, "(3, 4)")},
    ),
    "Kronecker": (lambda: mv.KroneckerVAW(S, 1), {"W": (W, "(2, any)"), "Y": (Y, "(3, 4)")}),
}
ARGUMENTS = [(name, argument) for name, (_, given) in LEARNERS.items() for argument in given]
NOT_FINITE = "must hold finite real numbers: no NaN or infinity"
UNDERFLOW = "the weights underflow float64; rescale the responses"
OVERFLOW = "the features or responses overflow float64; rescale them"


def message(call, *args, **options):
    with pytest.raises(ValueError, match=r"\w") as refusal:
        call(*args, **options)
    return str(refusal.value)


def started(name, rounds=2):
    make, given = LEARNERS[name]
    learner, good = make(), {argument: value for argument, (value, _) in given.items()}
    for _ in range(rounds):
        learner.update(**good)
    return learner, good


def features_of(arguments):
    return {name: value for name, value in arguments.items() if name.lower() != "y"}


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_a_bad_argument_is_named_and_changes_nothing(name, argument):
    learner, good = started(name)
    shape, wanted = np.shape(good[argument]), LEARNERS[name][1][argument][1]
    larger = tuple(n + 1 for n in shape) or (2,)
    faults = [
        (np.ones(larger), f"must have shape {wanted}, not {larger}"),
        (np.ones((*shape, 1)), f"must have shape {wanted}, not {(*shape, 1)}"),
        (np.full(shape, np.nan), NOT_FINITE),
        (np.full(shape, -np.inf), NOT_FINITE),
        ([[1], [1, 2]], "has rows of different lengths"),
    ]
    for bad, problem in faults:
        arguments = good | {argument: bad}
        assert message(learner.update, **arguments) == f"round 3: {argument} {problem}"
        if argument in features_of(good):
            assert (
                message(learner.predict, **features_of(arguments))
                == f"round 3: {argument} {problem}"
            )
    fresh, _ = started(name)
    assert np.array_equal(learner.predict(**features_of(good)), fresh.predict(**features_of(good)))


@pytest.mark.parametrize(("name", "argument"), ARGUMENTS)
def test_one_round_fixes_the_dimensions(name, argument):
    learner, good = started(name, rounds=1)
    larger = np.ones([n + 1 for n in np.shape(good[argument])] or 2)
    refusal = message(learner.update, **good | {argument: larger})
    assert refusal.startswith(f"round 2: {argument} must have shape")


@pytest.mark.parametrize("name", LEARNERS)
def test_neither_a_prediction_nor_a_refusal_fixes_the_dimension(name):
    learner, good = started(name, rounds=0)
    last = list(features_of(good))[-1]
    other = good | {last: np.ones((5, 4) if last == "W" else (*np.shape(good[last])[:-1], 5))}
    learner.predict(**features_of(other))
    assert "round 1" in message(learner.update, **other | {list(good)[-1]: np.nan})
    learner.update(**good)
    fresh, _ = started(name, rounds=1)
    assert np.array_equal(learner.predict(**features_of(good)), fresh.predict(**features_of(good)))


@pytest.mark.parametrize(
    ("name", "argument"), [pair for pair in ARGUMENTS if pair[1].lower() != "y"]
)
def test_no_features_at_all(name, argument):
    learner, good = started(name, rounds=0)
    empty = {"x": [], "W": np.ones((0, 4))}.get(argument, np.ones((3, 0)))
    assert (
        message(learner.update, **good | {argument: empty})
        == f"round 1: {argument} must not be empty"
    )


@pytest.mark.parametrize(
    "bad",
    [
        *(["1"], [1j], [None], np.array(["1"], dtype=object)),
        *(
            [mpmath.inf],
            [mpmath.nan],
            [mpmath.mpc(0, 1)],
            [sympy.oo],
            [sympy.nan],
            [Decimal("inf")],
        ),
        np.array([float("nan")], dtype=object),
    ],
)
def test_only_finite_real_numbers(bad):
    assert message(mv.MultiVAW(1).update, [[1]], bad) == f"round 1: y {NOT_FINITE}"


DEFINITE = "must be positive definite"
BAD_REGULARIZERS = [
    (0, "must be positive, not 0.0"),
    (-1, "must be positive, not -1.0"),
    (Fraction(-1, 3), "must be positive, not -1/3"),
    (1e-320, "underflows float64: 1e-320 is below 2.2250738585072014e-308"),
    (np.nan, NOT_FINITE),
    ([[1, np.inf], [np.inf, 1]], NOT_FINITE),
    ([1, 1], "must have shape (any, any), not (2,)"),
    (np.ones((3, 2)), "must have shape (2, 2), not (3, 2)"),
    ([[1], [1, 2]], "has rows of different lengths"),
    (np.ones((0, 0)), "must not be empty"),
    ([[2, 1], [0, 2]], "must be symmetric"),
    ([[1e-20, 1e-30], [0, 1e-20]], "must be symmetric"),
    (rational([[2, "1e-50"], [0, 2]]), "must be symmetric"),
    *(
        (convert(M), DEFINITE)
        for convert in (np.array, rational)
        for M in ([[1, 2], [2, 1]], [[2, 2], [2, 2]], [[0, 1], [1, 1]], [[1, 0], [0, -0.5]])
    ),
]


@pytest.mark.parametrize(("bad", "problem"), BAD_REGULARIZERS)
def test_bad_regularizers(bad, problem):
    for make in (mv.MultiVAW, mv.VAW, mv.MultiVAWOHF, mv.WoodburyVAW, mv.MatrixVAW):
        assert message(make, bad) == f"round 1: regularizer {problem}"
    assert message(mv.KroneckerVAW, S, bad) == f"round 1: regularizer {problem}"
    learner = mv.MultiVAW(lambda t: 1 if t == 1 else bad)
    learner.update(X, y)
    assert message(learner.predict, X) == f"round 2: regularizer {problem}"
    assert message(learner.update, X, y) == f"round 2: regularizer {problem}"
    assert learner.t == 2


def test_the_regularizer_must_fit_the_features():
    problem = "regularizer has shape (3, 3), but X has 2 columns"
    for learner in (
        mv.MultiVAW(np.eye(3)),
        mv.MultiVAW(lambda t: np.eye(3)),
        mv.WoodburyVAW(np.eye(3)),
    ):
        assert message(learner.predict, X) == f"round 1: {problem}"
    assert message(mv.KroneckerVAW(S, np.eye(3)).predict, W) == f"round 1: {problem}"


DECREASING = (
    "round 2: regularizer is decreasing, and Theorem 3.1 needs Λ_t ⪰ Λ_(t−1); "
    "pass allow_decreasing=True to run without the guarantee"
)


@pytest.mark.parametrize("convert", [np.array, rational])
@pytest.mark.parametrize(
    "second",
    [[[4, 0], [0, 3.999999]], [[5, 2], [2, 5]], [[4, 0.5], [0.5, 4]], [[4, -0.5], [-0.5, 9]]],
)
def test_a_decrease_in_any_direction_is_refused(convert, second):
    learner = mv.MultiVAW(lambda t: convert([[4, 0], [0, 4]] if t == 1 else second))
    learner.update(X, y)
    assert message(learner.update, X, y) == DECREASING


@pytest.mark.parametrize(
    ("make", "inputs"),
    [
        (mv.MultiVAW, ([[1]], [1])),
        (mv.VAW, ([1], 1)),
        (mv.MultiVAWOHF, ([[1]], [1], [1])),
        (mv.MatrixVAW, ([[1]], [[1]], [[1]])),
    ],
)
def test_a_decrease_can_be_asked_for(make, inputs):
    def regularizer(t):
        return Fraction(1, t)

    columns = [[value] * 2 for value in inputs]
    assert message(play, make(regularizer), *columns) == DECREASING
    assert play(make(regularizer, allow_decreasing=True), *columns)[1] == Fraction(2, 5)


def test_bad_settings():
    for make in (mv.MetaVAW, mv.MetaVAWByProjection):
        assert message(make, S, 0) == "round 1: lam must be positive, not 0.0"
        assert message(make, [1, 1], 1) == "round 1: S must have shape (any, any), not (2,)"
    assert message(mv.OGD, 0, 1) == "round 1: step must be positive, not 0.0"
    assert message(mv.OGD, 1, -1) == "round 1: radius must be positive or 0, not -1.0"
    assert message(mv.KroneckerVAW, [1], 1) == "round 1: V must have shape (any, any), not (1,)"
    for V in ([[1, 2], [2, 4]], rational([[1, 2], [2, 4]]), [[1, 2]]):
        assert message(mv.KroneckerVAW, V, 1) == "round 1: V must be injective"
    assert message(mv.ohf_features, [1], x) == "round 1: S must have shape (any, any), not (1,)"
    assert message(mv.ohf_features, S, 1, 7) == "round 7: x must have shape (any,), not ()"
    assert message(mv.ohf_features, S, [], 7) == "round 7: x must not be empty"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", LEARNERS)
def test_overflow_is_refused(name):
    learner, good = started(name)
    huge = {argument: np.full(np.shape(value), 1.7e308) for argument, value in good.items()}
    assert message(learner.update, **huge) == f"round 3: {OVERFLOW}"
    cause = UNDERFLOW if name in ("VAW", "Projection") else OVERFLOW  # y / X is tested first
    assert message(learner.predict, **features_of(huge)) == f"round 3: {cause}"
    fresh, _ = started(name)
    assert np.array_equal(learner.predict(**features_of(good)), fresh.predict(**features_of(good)))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_overflow_of_the_weights_alone_is_refused():
    learner, kronecker = mv.MultiVAW(1e-300), mv.KroneckerVAW([[1]], 1e-300)
    learner.update([[1e-150]], [1e300])
    kronecker.update([[1e-150]], [[1e300]])
    assert message(learner.weights, [[0]]) == f"round 2: {OVERFLOW}"
    assert message(kronecker.weights, [[0]]) == f"round 2: {OVERFLOW}"
    assert message(mv.MetaVAW([[1]], 1e-300).update, [1e-150], [1e300]) == f"round 1: {OVERFLOW}"
    meta = mv.MetaVAW([[1e-300]], 1)
    meta.update([1], [1e300])
    assert message(meta.predict, [1]) == f"round 2: {OVERFLOW}"
    woodbury = mv.WoodburyVAW(1e-200)
    assert message(woodbury.update, [[1e10]], [1e300]) == f"round 1: {OVERFLOW}"
    woodbury.update([[1e-100]], [1e300])
    assert message(woodbury.predict, [[0]]) == f"round 2: {OVERFLOW}"


def test_only_floats_underflow():
    tiny = Fraction(1, 10**400)
    assert play(mv.VAW(1), [[1], [1]], [tiny] * 2)[1] == tiny / 3
    assert play(mv.VAW(1), [[1], [Fraction(10**400)]], [1, 1])[1] == 1 / (tiny * 2 + 1 / tiny)
    assert play(mv.MetaVAW([[1]], 1), [[1e-5]] * 2, [[1e-310]] * 2)[1] >= 0


def test_underflow_is_refused():
    problem = UNDERFLOW
    assert message(play, mv.MetaVAW([[1]], 1), [[1e150]], [[1e-200]]) == f"round 1: {problem}"
    assert message(play, mv.VAW(1), [[1e150, 1]] * 2, [1e-200] * 2) == f"round 2: {problem}"
    mv.MetaVAW([[1]], 1).update([1], [2.0**-1022])  # the least normal weight
    assert play(mv.VAW(1), [[1e150]] * 2, [1e-150] * 2)[1] == pytest.approx(
        5e-151, rel=1e-12, abs=0
    )


def too_large(name, entries):
    return (
        f"round 1: {name} needs a dense matrix of {entries:,} entries, too large for memory (the "
        "limit is 134,217,728). With a fixed S or V, MetaVAW, KroneckerVAW and "
        "multivaw_forecast.backtest form no Kronecker product."
    )


def test_the_size_limit_is_inclusive():
    refuse_too_large("S", 2**27, 1)
    assert message(refuse_too_large, "S", 2**27 + 1, 1) == too_large("S", 2**27 + 1)


def test_metavaw_needs_no_n_by_n_matrix():
    learner = mv.MetaVAW(np.ones((3000, 1)), 1)
    tracemalloc.start()
    learner.predict([1])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


@pytest.mark.parametrize("scale", [2.0**-40, 2.0**40])
def test_the_allowance_for_rounding_is_8_d_epsilon_of_the_diagonal(scale):
    def matrix(upper, lower):
        M = np.eye(4)
        M[0, 1], M[1, 0] = upper, lower
        return M * scale

    eps = 2.0**-52
    mv.MultiVAW(matrix(1 - 34 * eps, 1 - 34 * eps))
    assert message(mv.MultiVAW, matrix(1 - 30 * eps, 1 - 30 * eps)).endswith(DEFINITE)
    mv.MultiVAW(matrix(0.5 + 64 * eps, 0.5))
    assert message(mv.MultiVAW, matrix(0.5 + 66 * eps, 0.5)).endswith("must be symmetric")


def test_the_least_normal_float_is_a_valid_lambda():
    assert mv.VAW(2.0**-1022).predict([1]) == 0


def test_huge_problems_are_refused_before_they_are_allocated():
    wide, tall, m5 = (
        np.ones((1, 2000)),
        np.ones((20_000, 1)),
        np.broadcast_to(1.0, (42_840, 30_490)),
    )
    tracemalloc.start()
    try:
        learner = mv.MultiVAWOHF(1)
        assert message(learner.predict, wide, np.ones(50)) == too_large("xᵀ ⊗ S", 10**10)
        assert message(learner.predict, tall, np.ones(10_000)) == too_large("xᵀ ⊗ S", 2 * 10**8)
        assert message(learner.predict, m5, np.ones(8)) == too_large("S", m5.size)
        assert message(mv.MatrixVAW(1).predict, wide, np.ones((50, 1))) == too_large(
            "Wᵀ ⊗ V", 10**10
        )
        assert message(mv.MatrixVAW(1).predict, tall, np.ones((2, 9000))) == too_large(
            "Wᵀ ⊗ V", 36 * 10**7
        )
        too_wide = too_large("regularizer", 4 * 10**8)
        assert message(mv.MultiVAW(1).predict, tall.T) == too_wide
        assert message(mv.MetaVAWByProjection(S, 1).predict, tall[:, 0]) == too_wide
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("convert", [lambda v: np.array(v, float), rational])
@pytest.mark.parametrize("name", LEARNERS)
def test_no_view_of_the_callers_arrays_is_kept(name, convert):
    learner, good = started(name, rounds=0)
    arrays = {argument: convert(value) for argument, value in good.items()}
    learner.update(**arrays)
    before = copy.deepcopy(learner.predict(**features_of(good)))
    for array in (*arrays.values(), np.asarray(learner.predict(**features_of(good)))):
        array[...] = 7
    assert np.array_equal(learner.predict(**features_of(good)), before)
    assert np.array_equal(pickle.loads(pickle.dumps(learner)).predict(**features_of(good)), before)


@pytest.mark.parametrize("convert", [lambda v: np.array(v, float), rational])
def test_no_view_of_the_settings_is_kept(convert):
    Lambda, summing = convert([[1]]), convert([[1], [0]])
    fixed, changing, meta = mv.VAW(Lambda), mv.VAW(lambda t: Lambda), mv.MetaVAW(summing, 1)
    changing.update([1], 1)
    Lambda /= 2
    summing[1] = 1
    assert float(play(fixed, [[1]] * 2, [1] * 2)[1]) == pytest.approx(1 / 3)
    assert play(meta, [[1]] * 2, [[3, 3]] * 2)[1].astype(float) == pytest.approx([1, 0])
    assert message(changing.predict, [1]) == DECREASING


def test_weights_check_their_input_as_forecasts_do():
    assert mv.MultiVAW(1).weights(X).tolist() == [0, 0]
    assert mv.KroneckerVAW(S, 1).weights(W).tolist() == [[0, 0], [0, 0]]
    learner, _ = started("Kronecker")
    assert message(learner.weights, [[1]]) == "round 3: W must have shape (2, any), not (1, 1)"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_range_error_names_its_round():
    assert message(mv.ohf_features, [[1e200]], [1e200], 7) == f"round 7: {OVERFLOW}"
    assert message(play, mv.FTRL(1), [[[1e150]]] * 2, [[1e-200]] * 2) == f"round 2: {UNDERFLOW}"


@pytest.mark.parametrize("convert", [lambda v: np.array(v, float), rational])
def test_a_schedule_that_repeats_its_matrix_is_used_and_checked_once(convert, monkeypatch):
    Lambda, rounds, checked = convert([[2, 1], [1, 3]]), ([X] * 3, [y] * 3), []
    expected, check = play(mv.MultiVAW(Lambda), *rounds), _regularizers.checked_regularizer
    monkeypatch.setattr(
        _regularizers, "checked_regularizer", lambda M, t: checked.append(t) or check(M, t)
    )
    assert np.array_equal(play(mv.MultiVAW(lambda t: Lambda.copy()), *rounds), expected)
    assert set(checked) == {1}
