"""Section 5.3: each empirical statement with a criterion, and what the paper leaves out.

The paper's wording is informal, so the criteria are ours. The data may fall either way.
"""

from collections.abc import Callable, Sequence
from functools import partial

from proofs_check.core.evidence import Context, Outcome
from proofs_check.core.registry import Claim
from proofs_check.experiments import criteria, omissions, outcomes
from proofs_check.experiments.outcomes import judged
from proofs_check.experiments.study import TITLES

PAPER = ("labour", "m5")  # The paper's experiments use these data sets.
OTHERS = ("tourismlarge", "employment")
CHANGING = ("m5", "employment")  # These are also run with a summing matrix that changes.

# A statement that the paper makes of its experiments, and a question that we ask of them.
observation = partial(
    Claim, source="Section 5.3", group="experiments", expect=None, module=__name__
)
question = partial(observation, source="not in the paper", group="beyond")


def _observe(
    claim: Claim,
    experiment: Callable[[str, Context], Outcome],
    data_sets: Sequence[str],
    seconds: float = 2.0,
) -> None:
    """Give the claim one check for each data set, which runs the experiment on it."""
    for name in data_sets:
        how = f"The criterion on {TITLES[name]}; a case is a round."
        claim.add("data", name, experiment, name, seconds=seconds, how=how)


ranking = observation(
    "section-5-ranking",
    "On Labour and M5, tuned MetaVAW has the least regret and OGD the most",
    statement=r"""
    **Criterion.** With each method at its best λ, MetaVAW has the least regret
    $`R_T(\Theta^*_T)`$ and OGD the most.

    The features are the paper's: $`t`$ and the one-hot month or weekday. Its text gives neither
    the grid of λ nor OGD's $`M`$. We take 20 values a decade from $`10^{-6}`$ to $`10^4`$, and
    $`M = 10^6`$. *Tuned* below means this best λ, which is known only in hindsight. Our copy of the
    paper lacks its Figures 2 and 3, so the figures here follow its description of them.
    """,
)
_observe(ranking, outcomes.ranking, PAPER, seconds=3.0)

small_lambda_ftrl = observation(
    "section-5-ftrl-small-lambda",
    "On Labour and M5, FTRL has the least regret at small λ",
    statement=r"""
    **Criterion.** At every $`\lambda \le 10^{-4}`$ of the grid, FTRL has the least regret. OGD is
    no rival there: its step $`10^{-9}/\lambda`$ is too long, and it diverges.
    """,
)
_observe(small_lambda_ftrl, judged(criteria.ftrl_wins_at_small_lambda), PAPER)

small_lambda_vaws = observation(
    "section-5-vaws-meet",
    "On Labour and M5, MultiVAW-OHF's regret meets MetaVAW's at small λ",
    statement=r"""
    **Criterion.** At every $`\lambda \le 10^{-4}`$ of the grid, the regret of MultiVAW-OHF is
    within 1% of MetaVAW's.
    """,
)
_observe(small_lambda_vaws, judged(criteria.vaws_meet_at_small_lambda), PAPER)

average_regret = observation(
    "section-5-average-regret",
    "On Labour and M5, each tuned method's average regret falls to half the first season's",
    statement=r"""
    The paper says: "All the methods seems to exhibit a decreasing average regret".

    **Criterion.** For each tuned method, throughout the second half of the run,
    $`R_t(\Theta^*_T)/t`$ is at most half of what it was after one season (12 months or 7 days).

    We do not ask for a monotone curve, and neither does the paper. $`\Theta^*_T`$ is fitted to all
    $`T`$ rounds, so a learner can be ahead of it part-way: the curve then dips below zero and
    comes back. See the figures under `section-5-ranking`.
    """,
)
_observe(average_regret, judged(criteria.average_regret_falls), PAPER)

ogd_rate = observation(
    "section-5-ogd-rate",
    "On Labour and M5, tuned OGD's average regret is much the slowest to halve",
    statement=r"""
    The paper says of the average regrets that their rates differ, OGD being "much slower". We read
    that as the time that a curve takes to fall. All four start from the same value.

    **Criterion.** Tuned OGD needs at least three times as many rounds as any other tuned method
    until its average regret stays below half of that value.

    This does not say that OGD's curve has a lower order of decay. The evidence also gives the
    factor by which each curve changes from $`T/4`$ to $`T`$, which the verdict does not use: a
    method can start late and then fall as fast as the others.
    """,
)
_observe(ogd_rate, judged(criteria.ogd_converges_slower), PAPER)

ogd_start = observation(
    "section-5-ogd-start",
    "On Labour and M5, tuned OGD has the largest early error on the total",
    statement="""
    The paper says that in the first rounds OGD is "very slow to fit the true signal".

    **Criterion.** Over the first four seasons (48 months or 28 days), tuned OGD has the largest
    root mean squared error on the total.
    """,
)
_observe(ogd_start, judged(criteria.ogd_starts_slowly), PAPER)

ftrl_erratic = observation(
    "section-5-ftrl-erratic",
    "On Labour and M5, tuned FTRL overshoots the total at first",
    statement="""
    The paper says that in the first rounds FTRL "lacks robustness".

    **Criterion.** Within the first four seasons, tuned FTRL forecasts a total more than 25% above
    every true total of that span, and higher than any other method does.
    """,
)
_observe(ftrl_erratic, judged(criteria.ftrl_is_erratic_early), PAPER)

ogd_lags = observation(
    "section-5-ogd-lags",
    "On Labour, tuned OGD ends as a shifted copy of the signal",
    statement="""
    The paper says that in the last rounds OGD "essentially behaves like a shifted version of the
    true signal". That describes a figure, which our copy of the paper lacks.

    **Criterion.** Over the last four seasons, in root mean square, tuned OGD's forecast of the
    total is nearer to the previous true total than the current true total is, and nearer to the
    previous one than to the current one.

    This depends on the grid of λ, which the paper's text does not give. On a fine grid the best
    step can be nearly the longest stable one, and OGD then overshoots each error and oscillates. If
    tuned OGD fails, the evidence also gives the λ at which OGD comes nearest to a shifted copy.

    The verdict rests on Labour alone. On M5 the criterion would judge the last 28 days, and the
    copy behind the committed report lacks exactly the paper's last 28.
    """,
)
_observe(ogd_lags, judged(criteria.ogd_lags), ["labour"])

tracking = observation(
    "section-5-tracking",
    "On Labour and M5, tuned OGD's total ends farthest from the best linear forecast",
    statement="""
    The paper says that in the last rounds OGD's competitors "track much more efficiently the
    optimal linear forecast".

    **Criterion.** Over the last four seasons, each other tuned method's forecast of the total is
    nearer than OGD's to the best linear forecast, in root mean square. A copy of M5 with 1,941 days
    ends 28 days before the paper's, so its last rounds are not the paper's.
    """,
)
_observe(tracking, judged(criteria.others_track_the_best_linear), PAPER)

speed = observation(
    "section-5-speed",
    "On Labour and M5, MetaVAW runs fastest in this project's engine",
    statement="""
    **Criterion.** On this project's engine at λ = 1, MetaVAW takes the least CPU time. Each method
    is repeated for at least 0.125 s, twice, and the better mean counts. If MetaVAW and its fastest
    rival are within a factor of 1.3, there is no verdict.

    As the paper says, this "depends on the implementation". The times differ from run to run, so
    they are kept with the timings and out of this report.
    """,
)
_observe(speed, outcomes.speed, PAPER, seconds=1.5)

changing = question(
    "section-5-changing",
    "With changing S_t, does tuned MultiVAW-OHF beat OGD, and its average regret fall?",
    statement=r"""
    The paper allows a changing $`S_t`$, but none of its experiments has one. Here $`S_t`$ holds
    the nodes reported in round $`t`$: a seeded tenth of all values go unreported, and a third of
    the nodes join during the first quarter of the rounds. MetaVAW does not apply. MultiVAW-OHF
    and FTRL choose λ from 0.1, 1, 10 and 100, and OGD from 5 values a decade. On M5, the quick
    profile gives MultiVAW-OHF only 0.1 and 10, and leaves out FTRL.

    **Criterion.** Tuned MultiVAW-OHF has less regret than tuned OGD and than bound (6), and its
    average regret falls by the criterion of `section-5-average-regret`.
    """,
)
_observe(changing, outcomes.changing, CHANGING, seconds=3.0)

hindsight = question(
    "section-5-without-hindsight",
    "Is MetaVAW still best and OGD worst if λ is chosen from the past?",
    statement="""
    The paper tunes λ on the same rounds that it scores. Here each method takes, in each round, the
    λ of the grid with the least loss so far.

    **Criterion.** MetaVAW still has the least regret, and OGD the most.
    """,
)
_observe(hindsight, judged(omissions.ranking_without_hindsight), PAPER)

second_half = question(
    "section-5-second-half",
    "Is MetaVAW still best and OGD worst on the second half of the rounds?",
    statement="""
    Every method starts from a forecast of zero, and regret counts that start.

    **Criterion.** At the same tuned λ, on the second half of the rounds, MetaVAW has the least
    squared error over all nodes and OGD the most.
    """,
)
_observe(second_half, judged(omissions.ranking_on_second_half), PAPER)

ogd_late = question(
    "section-5-ogd-late",
    "Does tuned OGD beat the other three methods on the second half of Labour?",
    statement="""
    The paper ranks the methods by their regret over the whole run, in which OGD is the worst.

    **Criterion.** At the same tuned λ, on the second half of the rounds, OGD has the least squared
    error over all nodes. `section-5-second-half` also has the figures for M5.
    """,
    remark="""On the second half of Labour, OGD, the paper's worst method, beats the other three.
    The paper tunes and ranks them over the whole run, which includes their start from zero.""",
    importance=85,
)
_observe(ogd_late, judged(omissions.ogd_wins_on_second_half), ["labour"], seconds=0.1)

# The report prints this only if the answer for M5 is no: see ALSO_NEEDS_A_NO in report/findings.py.
NAIVE_REMARK = """
    A naive forecast beats all four methods of Section 5 on the second half of Labour, but not of
    M5. The paper tries no naive forecast.
    """
for _name in PAPER:
    _naive = question(
        f"section-5-naive-{_name}",
        f"Does a naive forecast beat all four tuned methods on the second half of {TITLES[_name]}?",
        statement="""
        The paper compares with no naive forecast, and low regret promises nothing against one:
        neither the last value nor the value a season earlier is linear in the paper's features.

        **Criterion.** On the second half of the rounds, one of these two has less squared error,
        over all nodes, than each tuned method.
        """,
        remark=NAIVE_REMARK if _name == "labour" else "",
        importance=50,
    )
    _observe(_naive, judged(omissions.naive_forecast_wins), [_name])

other_data = question(
    "section-5-other-data",
    "Is MetaVAW still best and OGD worst on other data?",
    statement="""
    **Criterion.** Tuned, MetaVAW has the least regret and OGD the most on two hierarchies that the
    paper does not use. TourismLarge gets 2 values of λ a decade, and 5 in the deep profile.
    """,
)
_observe(other_data, outcomes.ranking, OTHERS, seconds=3.0)
