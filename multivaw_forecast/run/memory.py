"""Everything that a run remembers, which is also what a state file holds."""

from multivaw_forecast.core import limits
from multivaw_forecast.core.hierarchy import Hierarchy
from multivaw_forecast.core.limits import require_at_most
from multivaw_forecast.core.periods import Calendar
from multivaw_forecast.default_learner.learner import DefaultLearner
from multivaw_forecast.evaluation.evaluator import Evaluator
from multivaw_forecast.online.clock import seasons_of
from multivaw_forecast.online.settings import Settings
from multivaw_forecast.online.stored import Stored
from multivaw_forecast.paper_learners.choices import Choices
from multivaw_forecast.run.closures import Closures
from multivaw_forecast.run.fingerprints import Fingerprints
from multivaw_forecast.run.given_totals import GivenTotals
from multivaw_forecast.run.own_features import OwnFeatures
from multivaw_forecast.run.presence import Presence


class Memory(Stored):
    """The parts of a run. `Run` adds the methods that take them through the periods."""

    PARTS = ("learner", "presence", "seen", "reconciler", "closures", "own_features", "evaluator")

    def __init__(self, hierarchy: Hierarchy, calendar: Calendar, settings: Settings) -> None:
        self.hierarchy, self.calendar, self.settings = hierarchy, calendar, settings
        self.season = settings.season or calendar.usual_season()
        # This is the number of features that the paper's learners would have.
        self.m = 1 + self.season + 2 * len(settings.features)
        require_at_most(self.m, limits.MAX_FEATURES, "features", "Use a shorter season.")
        default, (n, d) = settings.learn is None, hierarchy.S.shape
        self.seasons = seasons_of(calendar, self.season) if default else (self.season,)
        self.require_room(hierarchy, patterns=1)

        self.learner = (
            DefaultLearner(settings, hierarchy, self.seasons)
            if default
            else Choices(settings, hierarchy.S, self.m)
        )
        self.closures = Closures(self.seasons, d) if default else None
        self.own_features = OwnFeatures(len(settings.features), n) if default else None
        self.presence = Presence(d, settings.ended_after)
        self.reconciler = GivenTotals(hierarchy, project=not default)
        self.evaluator = Evaluator(
            hierarchy, self.season, settings.backtest_periods, plain=not default
        )
        self.seen = Fingerprints()
        self.incoherent_periods, self.worst_incoherence = 0, 0.0

    @property
    def periods(self) -> int:
        """How many periods have been learnt, which is also the number of the next."""
        return len(self.seen.values)

    def require_room(self, hierarchy: Hierarchy, patterns: int) -> None:
        """Refuse a hierarchy that is too large, given how many patterns of gaps its leaves have."""
        settings, (n, d) = self.settings, hierarchy.S.shape
        # Either way, `numbers` estimates how many floats the learner keeps.
        if settings.learn:
            runs, m = len(settings.lams) + 1, self.m
            numbers = runs * m * (2 * patterns * m + len(settings.baselines) * d) + n * self.season
            what = f"numbers for {d:,} leaves, {m} features and {patterns:,} patterns of gaps"
            advice = "Use a shorter season, one --lam, or fewer series."
        else:
            p = len(settings.features) + 2
            numbers = n * (100 + self.season * (10 + p) + 2 * sum(self.seasons[1:]) + 2 * p**2)
            what = f"numbers for {n:,} series, their seasons and their features"
            advice = "Use a shorter season, fewer features or series, or --learn."
        require_at_most(numbers, limits.MAX_LEARNER_NUMBERS, what, advice)
        rows = (settings.backtest_periods or 0) * n
        require_at_most(rows, limits.MAX_WRITTEN_ROWS, "backtest rows", "Keep fewer periods.")
