import numpy as np

from multivaw_forecast.employment import load_employment


def test_the_published_aggregates_are_the_sums_of_their_leaves_up_to_rounding():
    jobs = load_employment()
    assert (jobs.Y.shape, jobs.S.shape) == ((120, 22), (22, 15))
    assert jobs.nodes[0] == "nonfarm"
    assert jobs.nodes[7:] == jobs.leaves
    assert [str(day) for day in jobs.dates[[0, -1]]] == ["2006-01-01", "2015-12-01"]
    gaps = np.abs(jobs.Y - jobs.Y[:, 7:] @ jobs.S.T)
    assert 0.1 < gaps.max() < 0.501  # the smallest leaf is above 500, so no 0 or 1 can be wrong
    assert jobs.Y.min() > 500
