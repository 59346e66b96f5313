"""Section 5.3: each empirical statement with a criterion, and what the paper leaves out.

The paper's wording is informal, so the criteria are ours. The data may fall either way.
"""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

from ..core.evidence import Context, Outcome
from ..core.registry import Claim

PAPER = {"labour": "Labour", "m5": "the M5 stores"}
OTHERS = {"tourismlarge": "TourismLarge", "employment": "US employment"}

Experiment = Callable[[str, Context], Outcome]


def _find(path: str) -> Any:
    """Imported on use: listing the claims should not load SciPy and pandas."""
    module, function = path.split(".")
    return getattr(import_module(f"proofs_check.experiments.{module}"), function)


def _observe(claim: Claim, path: str, data_sets: dict[str, str], seconds: float = 2.0) -> None:
    """Add a check for each data set. `path` names a whole check, or a criterion on a study."""
    for name, title in data_sets.items():

        def run(ctx: Context, name: str = name) -> Outcome:
            experiment: Experiment = _find(path)
            if not path.startswith("checks."):
                experiment = partial(_find("checks.judged"), experiment)
            return experiment(name, ctx)

        run.__doc__ = f"The criterion on {title}; a case is a round."
        claim.check("data", name=name, seconds=seconds)(run)


ranking = Claim(
    "section-5-ranking",
    "Tuned, MetaVAW is best and OGD worst",
    "Section 5.3",
    r"""
    **Criterion.** With each method at its best λ, MetaVAW has the least regret
    $`R_T(\Theta^*_T)`$ and OGD the most.

    The features are the paper's: $`t`$ and the one-hot month or weekday. The paper gives neither
    its grid of λ nor OGD's $`M`$. We take 20 values a decade from $`10^{-6}`$ to $`10^4`$, and
    $`M = 10^6`$. "Tuned" below means this best λ, which is known only in hindsight.
    """,
    group="experiments",
    expect=None,
)
_observe(ranking, "checks.ranking", PAPER, seconds=3.0)

small_lambda_ftrl = Claim(
    "section-5-ftrl-small-lambda",
    "FTRL is best as λ → 0",
    "Section 5.3",
    r"""
    **Criterion.** At every $`\lambda \le 10^{-4}`$ of the grid, FTRL has the least regret. OGD is
    no rival there: its step $`10^{-9}/\lambda`$ is too long, and it diverges.
    """,
    group="experiments",
    expect=None,
)
_observe(small_lambda_ftrl, "criteria.ftrl_wins_at_small_lambda", PAPER)

small_lambda_vaws = Claim(
    "section-5-vaws-meet",
    "MultiVAW-OHF meets MetaVAW as λ → 0",
    "Section 5.3",
    r"""
    **Criterion.** At every $`\lambda \le 10^{-4}`$ of the grid, the regret of MultiVAW-OHF is
    within 1% of MetaVAW's.
    """,
    group="experiments",
    expect=None,
)
_observe(small_lambda_vaws, "criteria.vaws_meet_at_small_lambda", PAPER)

average_regret = Claim(
    "section-5-average-regret",
    "Average regret falls in every quarter of the run",
    "Section 5.3",
    r"""
    **Criterion.** For each tuned method, $`R_t(\Theta^*_T)/t`$ falls strictly through
    $`t = T/4,\ T/2,\ 3T/4,\ T`$.

    The paper says only that it "seems" to fall, and no theorem promises a monotone curve:
    $`\Theta^*_T`$ is fitted to all $`T`$ rounds, so a learner can be ahead of it part-way. The
    curve then dips below zero and comes back. So this is a strict reading, and a curve can fail it
    yet end far below where it began: see the figures under `section-5-ranking`.
    """,
    group="experiments",
    expect=None,
)
_observe(average_regret, "criteria.average_regret_falls", PAPER)

ogd_rate = Claim(
    "section-5-ogd-rate",
    "OGD's average regret falls much slower",
    "Section 5.3",
    r"""
    **Criterion.** Tuned OGD's average regret at $`T`$ is still above what each of the others had
    at $`T/2`$.
    """,
    group="experiments",
    expect=None,
)
_observe(ogd_rate, "criteria.ogd_converges_slower", PAPER)

ogd_start = Claim(
    "section-5-ogd-start",
    "OGD is slow to fit at first",
    "Section 5.3",
    """
    **Criterion.** Over the first four seasons (48 months or 28 days), tuned OGD has the largest
    root mean squared error on the total.
    """,
    group="experiments",
    expect=None,
)
_observe(ogd_start, "criteria.ogd_starts_slowly", PAPER)

ftrl_erratic = Claim(
    "section-5-ftrl-erratic",
    "FTRL is erratic at first",
    "Section 5.3",
    """
    **Criterion.** Within the first four seasons, tuned FTRL forecasts a total more than 25% above
    every true total of that span, and higher than any other method does.
    """,
    group="experiments",
    expect=None,
)
_observe(ftrl_erratic, "criteria.ftrl_is_erratic_early", PAPER)

ogd_lags = Claim(
    "section-5-ogd-lags",
    "OGD ends as a shifted copy of the signal",
    "Section 5.3",
    """
    **Criterion.** Over the last four seasons, tuned OGD's forecast of the total is nearer, in root
    mean square, to the previous true total than to the current one or to the best linear forecast.
    """,
    group="experiments",
    expect=None,
)
_observe(ogd_lags, "criteria.ogd_lags", PAPER)

tracking = Claim(
    "section-5-tracking",
    "The others end near the best linear forecast",
    "Section 5.3",
    """
    **Criterion.** Over the last four seasons, each other tuned method's forecast of the total is
    nearer than OGD's to the best linear forecast, in root mean square.
    """,
    group="experiments",
    expect=None,
)
_observe(tracking, "criteria.others_track_the_best_linear", PAPER)

speed = Claim(
    "section-5-speed",
    "MetaVAW runs fastest",
    "Section 5.3",
    """
    **Criterion.** On this project's engine at λ = 1, MetaVAW takes the least CPU time, in the best
    of three runs. As the paper says, this depends on the implementation. The times differ from run
    to run, so they are kept with the timings and out of this report.
    """,
    group="experiments",
    expect=None,
)
_observe(speed, "checks.speed", PAPER, seconds=0.5)

changing = Claim(
    "section-5-changing",
    "With changing S_t, MultiVAW-OHF beats OGD and its average regret falls",
    "not in the paper",
    r"""
    Changing $`S_t`$ motivates the paper, but none of its experiments has it. Here $`S_t`$ holds
    the nodes reported in round $`t`$: a seeded tenth of all values go unreported, and a third of
    the nodes join during the first quarter of the rounds. MetaVAW does not apply. MultiVAW-OHF
    and FTRL choose λ from 0.1, 1, 10 and 100 (on M5 in the quick profile, from 0.1 and 10), and OGD
    from 5 values a decade.

    **Criterion.** Tuned MultiVAW-OHF has less regret than tuned OGD and than bound (6), and its
    average regret falls strictly through $`t = T/4,\ T/2,\ 3T/4,\ T`$. That last part
    can fail for the reason given under `section-5-average-regret`.
    """,
    group="beyond",
    expect=None,
)
_observe(
    changing,
    "checks.changing",
    {"m5": PAPER["m5"], "employment": OTHERS["employment"]},
    seconds=3.0,
)

hindsight = Claim(
    "section-5-without-hindsight",
    "The ranking survives choosing λ from the past",
    "not in the paper",
    """
    The paper tunes λ on the same rounds that it scores. Here each method takes, in each round, the
    λ of the grid with the least loss so far.

    **Criterion.** MetaVAW still has the least regret, and OGD the most.
    """,
    group="beyond",
    expect=None,
)
_observe(hindsight, "omissions.ranking_without_hindsight", PAPER)

second_half = Claim(
    "section-5-second-half",
    "The ranking holds on the second half alone",
    "not in the paper",
    """
    Every method starts from a forecast of zero, and regret counts that start.

    **Criterion.** At the same tuned λ, on the second half of the rounds, MetaVAW has the least
    squared error over all nodes and OGD the most.
    """,
    group="beyond",
    expect=None,
)
_observe(second_half, "omissions.ranking_on_second_half", PAPER)

for _name, _title in PAPER.items():
    _naive = Claim(
        f"section-5-naive-{_name}",
        f"On {_title}, a naive forecast beats all four tuned methods",
        "not in the paper",
        """
        The paper compares with no naive forecast, and low regret promises nothing against one:
        neither the last value nor the value a season earlier is linear in the paper's features.

        **Criterion.** On the second half of the rounds, one of these two has less squared error,
        over all nodes, than each tuned method.
        """,
        group="beyond",
        expect=None,
        remark=f"""
        On the second half of {_title}, a naive forecast beats all four methods, though their λ is
        tuned in hindsight. The paper compares with none.
        """,
    )
    _observe(_naive, "omissions.naive_forecast_wins", {_name: _title})

other_data = Claim(
    "section-5-other-data",
    "The ranking carries over to other data",
    "not in the paper",
    """
    **Criterion.** Tuned, MetaVAW has the least regret and OGD the most on two hierarchies that the
    paper does not use. TourismLarge gets 5 values of λ a decade.
    """,
    group="beyond",
    expect=None,
)
_observe(other_data, "checks.ranking", OTHERS, seconds=3.0)
