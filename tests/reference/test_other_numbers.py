"""Numbers of other libraries, and mpmath's shared precision."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy
from test_float64 import ALL, PLAIN, YS, forms
from test_refusals import message

import multivaw as mv
from proofs_check.core.games import play

in_mpf = np.frompyfunc(mpmath.mpf, 1, 1)
TAKERS = [
    lambda v: mv.VAW(1).update([v], 1),
    lambda v: mv.VAW(v),
    lambda v: mv.MetaVAW([[v]], 1),
    lambda v: mv.bounds.vaw([[1]], [v], 1),
    lambda v: mv.regret([[0]], [[[1]]], [[1]], [v]),
]


@pytest.mark.parametrize("take", TAKERS)
@pytest.mark.parametrize(
    "number",
    [*sympy.sympify(["2*I", "x + I", "(-8)**(1/3)"]), sympy.Symbol("z", imaginary=True)],
    ids=str,
)
def test_a_complex_expression_is_refused(take, number):
    assert "real numbers" in message(take, number)


@pytest.mark.parametrize("take", TAKERS)
@pytest.mark.parametrize("number", [mpmath.iv.mpf(1), mpmath.iv.mpf("0.1"), flint.arb(1)], ids=str)
def test_an_interval_is_refused_by_its_type(take, number):
    assert f"not the type {type(number).__name__}" in message(take, number)


@pytest.mark.parametrize(
    "two", [flint.fmpq(4, 2), flint.fmpz(2), (1 + sympy.I) * (1 - sympy.I), mpmath.mpc(2, 0)]
)
def test_a_real_number_of_any_kind_is_read(two):
    forecast = play(mv.VAW(two), [[two]] * 2, [5] * 2)[1]
    assert sympy.simplify(forecast - 2) == 0


def test_flints_rationals_run_as_fractions():
    assert play(mv.VAW(1), [[flint.fmpq(1, 3)]] * 2, [1] * 2)[1] == Fraction(1, 11)


@pytest.fixture
def frozen_precision(monkeypatch):
    """Any change to the precision of mpmath's global context fails the test, however brief."""

    def guarded(original):
        def change(context, value):
            assert context is not mpmath.mp
            original.fset(context, value)

        return property(original.fget, change)

    for name in "prec", "dps":
        monkeypatch.setattr(type(mpmath.mp), name, guarded(getattr(type(mpmath.mp), name)))


@pytest.mark.usefixtures("frozen_precision")
@pytest.mark.parametrize("name", ALL)
def test_a_learner_leaves_the_global_precision_alone_and_can_be_pickled(name):
    learner, _, columns = forms(name, lambda v: np.asarray(in_mpf(v)), 1.0, PLAIN, YS)
    play(learner, *(column[:2] for column in columns))
    twin = pickle.loads(pickle.dumps(learner))
    ours, theirs = (play(one, *(column[2:4] for column in columns)) for one in (learner, twin))
    assert np.array_equal(ours, theirs)
    assert {type(v) for v in np.ravel(ours)} == {mpmath.mpf}


@pytest.mark.usefixtures("frozen_precision")
def test_the_functions_leave_it_alone_too():
    S, y = in_mpf([[1, 0], [0, 2]]), [1, 2]
    values = [
        *mv.best_competitor([S], [y]),
        mv.bounds.sharp_theorem_3_1([S], [y], 1).log_term,
        mv.bounds.corollary_4_4_2(S, [[1]], [y], 1).log_term,
    ]
    assert {type(v) for v in values} == {mpmath.mpf}
    assert list(map(float, values)) == pytest.approx([1, 1, 5 * np.log(10), 10 * np.log(5)])


def test_a_competitor_whose_first_weight_is_free_comes_back_at_the_callers_precision():
    assert mv.best_competitor([in_mpf([[0, 3]])], [[1]]).tolist() == [0, mpmath.mpf(1) / 3]


def test_threads_give_the_forecasts_of_runs_in_turn():
    def run(scale):
        return np.ravel(play(mv.VAW(1), in_mpf(PLAIN * scale), YS[:, 0])).tolist()

    scales = [1, 1e30, 1e-30, 7]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, scales)) == list(map(run, scales))
