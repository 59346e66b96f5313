"""Rows that add up other rows, known by their values in whatever language they are labelled.

A label is left out only on firm evidence that it is the sum of its siblings. On thinner evidence
it is kept, and draws a warning.
"""

import itertools
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from multivaw_forecast.hierarchy import Key
from multivaw_forecast.limits import MAX_VALUES
from multivaw_forecast.messages import some, warn
from multivaw_forecast.panel import Floats
from multivaw_forecast.tables.headers import words
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.roles import Roles
from multivaw_forecast.tables.series import Series
from multivaw_forecast.tables.siblings import Labels, Level, beyond_chance, levels_of, tally_matches
from multivaw_forecast.tables.table import Column, Indices, Mask, Table, fold
from multivaw_forecast.tables.values import Cells

TOTAL_WORDS = {"total", "totals", "subtotal", "all", "sum"}
SUSPECT_LABEL = re.compile(r"(.* )?(sub)?totals?|all|sum|average|avg|mean", re.I)
SCREENED_PERIODS = 24  # Only a label that is suspect in these is tried on all periods.

# These verdicts say what becomes of a series. Each is also the warning that reports it.
IS_SUBTOTAL = "left out {}: a subtotal, equal to the sum of its siblings"
IS_DECLARED = "left out {}: it was named with --subtotal"
MISSES = (
    "left out {}: it was a subtotal in earlier tables, but this one does not bear that out. If it "
    "is a series, give its label to --not-subtotal"
)
SAY_WHICH = "Say which it is with --subtotal LABEL or --not-subtotal LABEL"
IS_RESTORED = (
    "{} was left out of earlier tables as a subtotal, but is far from the sum of its siblings. "
    "It is a series from now on"
)
MAY_BE_SUM = (
    "{} equals the sum of its siblings, always or nearly so. It is kept, so if it is a subtotal it "
    f"is counted twice. {SAY_WHICH}"
)
MAY_BE_MEAN = (
    "{} nearly always equals the mean of its siblings, or the sum of some of them. It is kept, and "
    f"added to the total. {SAY_WHICH}"
)
IS_NAMED = (
    "{} is added to the total like any other label. If those rows hold totals or averages, they "
    f"are counted twice. {SAY_WHICH}"
)
LEFT_OUT = (IS_SUBTOTAL, IS_DECLARED, MISSES)


def without_subtotals(
    table: Table, layout: Layout, series: Series, roles: Roles, cells: Cells, known: list[Key]
) -> tuple[Floats, Mask, list[Key]]:
    """The values (periods × kept series), which series are kept, and the subtotals to remember.

    `known` are the leaves that a state has learnt.
    """
    found: list[Key] = []
    # Rows that are added up may hide a subtotal under a label in a column that has no role.
    for column in roles.unused if cells.are_summed else []:
        split, keys, level = _split_by(column, layout, series, cells)
        if len(keys) * (int(cells.when.max()) + 1) <= MAX_VALUES:
            dropped = _Judge(layout, keys, split, [], is_level=False).run(table, [level])
            cells = replace(cells, numbers=np.where(dropped[split.series], np.nan, cells.numbers))
            found += itertools.compress(keys, dropped)

    judge = _Judge(layout, series.keys, cells, known, is_level=True)
    kept = np.ones(len(series.keys), dtype=bool)
    if layout.chains:  # A summing matrix says itself which series are totals.
        kept = ~judge.run(table, levels_of(series.keys, layout.chains))
    if not kept.any():
        raise ValueError(f"{table.source} has nothing but subtotals")
    found += itertools.compress(series.keys, ~kept)
    values = judge.values if kept.all() else judge.values[:, kept]
    return values, kept, sorted({*layout.subtotals, *found})


def _split_by(
    column: Column, layout: Layout, series: Series, cells: Cells
) -> tuple[Cells, list[Key], Level]:
    """The cells as if the column were a finer level, with the keys of its series and that level."""
    codes, labels = column.labels()
    # A label that most periods lack, such as an invoice's, is no subtotal unless it is named as
    # one. To save memory such labels are pooled, into two so that they still count as several.
    is_rare = 2 * np.bincount(codes) < cells.when[:, 0].max()
    named = {"", *map(fold, layout.subtotal_labels)}
    is_rare &= [not (fold(label) in named or SUSPECT_LABEL.fullmatch(label)) for label in labels]
    codes = np.where(is_rare[codes], len(labels) + codes % 2, codes)
    names = np.array([*labels, "(some rare labels)", "(other rare labels)"], dtype=object)
    finer = cells.series.astype(np.int64) * len(names) + codes[:, None]
    positions, pairs = pd.factorize(finer.ravel())
    parents, own = np.divmod(pairs, len(names))
    keys = [(*series.keys[i], column.name, names[j]) for i, j in zip(parents, own, strict=True)]
    return replace(cells, series=positions.reshape(finer.shape)), keys, (names[own], parents)


def _nearly_always(matches: float, periods: float) -> bool:
    return matches == periods or matches >= max(4, 0.7 * periods)


def _path(key: Key) -> str:
    return "/".join(filter(None, key))


class _Judge:
    """Gives series their verdicts.

    `is_level` is false for a column with no role. Blanks and chance matches are common in those.
    """

    def __init__(
        self, layout: Layout, keys: list[Key], cells: Cells, known: list[Key], *, is_level: bool
    ) -> None:
        self.layout, self.keys, self.cells, self.is_level = layout, keys, cells, is_level
        self.values = cells.arranged()
        self.verdicts = np.full(len(keys), "", dtype=object)
        self.has_every_leaf = set(known) <= set(keys)
        self.learnt = self._among(known)
        self.denied = self._labelled(layout.not_subtotal_labels)
        self.remembered = self._among(layout.subtotals) & ~self.learnt & ~self.denied

    def _among(self, keys: Iterable[Key]) -> Mask:
        chosen = set(keys)
        return np.array([key in chosen for key in self.keys])

    def _labelled(self, labels: Iterable[str]) -> Mask:
        wanted = set(map(fold, labels))
        keys = self.keys if wanted else []
        return self._among(key for key in keys if wanted & set(map(fold, (*key, _path(key)))))

    def run(self, table: Table, levels: Iterable[Level]) -> Mask:
        """Warn of every verdict, and return the series to leave out."""
        declared = self._labelled(self.layout.subtotal_labels) & ~self.denied
        if learnt := some(map(_path, itertools.compress(self.keys, declared & self.learnt))):
            raise ValueError(f"--subtotal: {learnt} was learnt as a series. Start a new state file")
        self.verdicts[declared] = IS_DECLARED
        for labels, parents in levels:
            self._judge_level(labels, parents)
        # What is remembered and still has no verdict had no siblings to be checked against.
        self.verdicts[self.remembered & (self.verdicts == "")] = MISSES
        for verdict in filter(None, dict.fromkeys(self.verdicts)):
            named = itertools.compress(self.keys, self.verdicts == verdict)
            warn(f"{table.source}: {verdict.format(some(map(_path, named)))}")
        dropped = np.isin(self.verdicts, LEFT_OUT)
        names = some(map(_path, itertools.compress(self.keys, dropped)), 50)
        table.leave_out_rows(dropped[self.cells.series].any(axis=1), f"subtotals: {names}")
        return dropped

    def _addends(self) -> Mask:
        """The series that a total should be the sum of."""
        return ~np.isin(self.verdicts, (*LEFT_OUT, MAY_BE_SUM))

    def _judge_level(self, labels: Labels, parents: Indices) -> None:
        if not (addends := self._addends()).any():
            return
        periods = np.unique(np.linspace(0, len(self.values) - 1, SCREENED_PERIODS).astype(int))
        screen = tally_matches(self.values[periods][:, addends], labels[addends], parents[addends])
        suspects = screen.index[screen.near + screen.means > screen.periods / 2]
        due = self.remembered & np.isin(parents, parents[addends & ~self.remembered])
        for label in sorted({*suspects, *labels[addends & due]}):
            has_label = labels == label
            siblings = addends & ~has_label & np.isin(parents, parents[has_label])
            own = addends & has_label & ~self.denied & np.isin(parents, parents[siblings])
            if own.any() and (verdict := self._verdict(label, own, siblings, (labels, parents))):
                own &= self.remembered | (verdict not in (MISSES, IS_RESTORED))
                self.verdicts[own] = verdict
                self.verdicts[own & self.learnt & (verdict in LEFT_OUT)] = MAY_BE_SUM
                addends = self._addends()
        if len(set(labels)) > 1:
            is_open = (self.verdicts == "") & ~self.denied & ~self.remembered
            for label in filter(SUSPECT_LABEL.fullmatch, set(labels)):
                self.verdicts[(labels == label) & is_open] = IS_NAMED

    def _is_plain_total(self, label: str, key: Key) -> bool:
        """Whether the label can only mean a total, as "All stores" and unlike "Total Cereal"."""
        context = " ".join([*self.layout.levels, *set(key) - {label}, "grand"])
        others = {word.removesuffix("s") for word in set(words(label)) - TOTAL_WORDS}
        others -= {word.removesuffix("s") for word in words(context)}
        has_word = bool(TOTAL_WORDS.intersection(words(label)))
        return (has_word and not others) or label in self.cells.totals

    def _verdict(self, label: str, own: Mask, siblings: Mask, level: Level) -> str:
        """The verdict on the series `own`, which have the label, or "" if there is none."""
        (labels, parents), family = level, own | siblings
        tally = tally_matches(self.values[:, family], labels[family], parents[family]).loc[label]
        is_always_sum = tally.sums == tally.periods
        has_word = bool(TOTAL_WORDS.intersection(words(label)))
        is_plain = self._is_plain_total(label, self.keys[int(own.argmax())])
        stated, summed = (np.nansum(self.values[:, chosen], axis=1) for chosen in (own, siblings))

        if (own & self.remembered).any():
            if is_always_sum or tally.means == tally.periods:
                return IS_SUBTOTAL if is_always_sum else IS_DECLARED
            # An older state may have dropped a series for such a word and one chance match.
            is_far = np.abs(stated - summed).sum() > np.abs(stated).sum() / 4
            was_thin = has_word and not is_plain
            return IS_RESTORED if was_thin and is_far and self.has_every_leaf else MISSES

        if is_always_sum and tally.sums and not (own & self.learnt).any():
            if (is_plain and tally.several) or (self.is_level and not label):
                return IS_SUBTOTAL
            if (has_word or (tally.several and not label)) and len(set(stated) - {0}) >= 3:
                return IS_SUBTOTAL
            # Of two equal series, only a name can tell which is the total.
            for parent in np.unique(parents[own]) if tally.several else ():
                under = parents == parent
                if beyond_chance(self.values[:, own & under], self.values[:, siblings & under]):
                    return IS_SUBTOTAL

        is_often = tally.near >= (1 if is_always_sum and self.is_level else 3)
        is_suspect = is_plain or has_word or not label or (tally.several and is_often)
        if is_suspect and tally.near and _nearly_always(tally.near, tally.periods):
            return MAY_BE_SUM
        return (
            MAY_BE_MEAN if tally.means >= 3 and _nearly_always(tally.means, tally.periods) else ""
        )
