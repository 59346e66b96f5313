"""Step 5: rows that add up other rows, known by their values in whatever language they are named.

A label is compared with its siblings, which are the other labels of its column under the same
parent. It is left out on firm evidence that it is their sum, and draws a warning on less.

`_tally` counts the periods in which a label matches its siblings. `_verdict` decides from those
counts and the label's name, and `_judge` does that for each level in turn, the finest first.
"""

import itertools
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from multivaw_forecast.core.arrays import Floats, Mask
from multivaw_forecast.core.hierarchy import Chains, Key
from multivaw_forecast.core.limits import MAX_VALUES
from multivaw_forecast.core.messages import some, warn
from multivaw_forecast.tables.headers import words
from multivaw_forecast.tables.options import Layout
from multivaw_forecast.tables.table import Column, Indices, Table, fold
from multivaw_forecast.tables.values import Cells

# A level is one column of labels. This holds each series' label in it, and a number for its parent.
Level = tuple[NDArray[np.object_], Indices]

TOTAL_WORDS = {"total", "totals", "subtotal", "all", "sum"}
SUSPECT_LABEL = re.compile(r"(.* )?(sub)?totals?|all|sum|average|avg|mean", re.I)
# To save time, all labels are first tried on about this many periods, and only suspects on the
# rest.
SCREENED_PERIODS = 24

# A verdict says what becomes of a series, and is also the warning that reports it.
IS_SUM = "left out {}: a subtotal, equal to the sum of its siblings"
IS_DECLARED = "left out {}: it was named with --subtotal"
MISSES = (
    "left out {}: it was a subtotal in earlier tables, but this one does not bear that out. If it "
    "is a series, give its label to --not-subtotal"
)
LEFT_OUT = (IS_SUM, IS_DECLARED, MISSES)
KEPT = (
    "It is kept. If those rows hold totals or averages, they are counted twice. Say which it is "
    "with --subtotal LABEL or --not-subtotal LABEL"
)
MAY_BE_SUM = "{} equals the sum of its siblings, always or nearly so. " + KEPT
MAY_BE_MEAN = "{} nearly always equals the mean of its siblings, or the sum of some. " + KEPT
IS_NAMED = "{} is named like a total or an average. " + KEPT


def without_subtotals(
    table: Table, layout: Layout, cells: Cells, unused: list[Column], learnt: list[Key]
) -> tuple[Floats, Mask, Mask, list[Key]]:
    """The values (periods × kept series), which are kept and settled, and subtotals to remember.

    A series is *settled* if it has drawn a warning here, or if the user has cleared it.
    """
    found = set(layout.subtotals)
    # Rows that are added up may hide a subtotal under a label in a column that has no role.
    for column in unused if cells.are_summed else []:
        split, level = _split_by(column, layout, cells)
        if len(split.keys) * (int(cells.when.max()) + 1) <= MAX_VALUES:
            dropped, _ = _judge(table, layout, split, split.arranged(), [level], learnt)
            cells = replace(cells, numbers=np.where(dropped[split.series], np.nan, cells.numbers))
            found.update(itertools.compress(split.keys, dropped))
    values = cells.arranged()
    if not layout.chains:  # A summing matrix says itself which series are totals.
        kept = np.ones(len(cells.keys), dtype=bool)
        return values, kept, ~kept, sorted(found)
    levels = _levels(cells.keys, layout.chains)
    dropped, settled = _judge(table, layout, cells, values, levels, learnt)
    if dropped.all():
        raise ValueError(f"{table.source} has nothing but subtotals")
    found.update(itertools.compress(cells.keys, dropped))
    return values[:, ~dropped] if dropped.any() else values, ~dropped, settled, sorted(found)


def _levels(keys: list[Key], chains: Chains) -> Iterator[Level]:
    """A level for each column of labels, from fine to coarse."""
    frame = pd.DataFrame(keys, dtype=object)
    for start, end in itertools.pairwise(np.cumsum([0, *map(len, chains)])):
        for j in range(start, end - 1):
            # A pivot table writes "North Total" beside "North", with no finer label.
            has_parts = set(frame[j][frame[j + 1] != ""])
            for row, label in frame[j][frame[j + 1] == ""].items():
                stems = {label.rpartition(" ")[0], label.partition(" ")[2]} & has_parts
                frame.loc[row, j] = max(stems, default=label)
        for j in reversed(range(start, end)):
            above = frame.drop(columns=range(j, end)).assign(top=0)
            yield frame[j].to_numpy(), above.groupby(list(above), sort=False).ngroup().to_numpy()


def _split_by(column: Column, layout: Layout, cells: Cells) -> tuple[Cells, Level]:
    """The cells as if the column were a finer level, and that level."""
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
    keys = [(*cells.keys[i], column.name, names[j]) for i, j in zip(parents, own, strict=True)]
    split = replace(cells, keys=keys, series=positions.reshape(finer.shape), totals=[])
    return split, (names[own], parents)


def _judge(
    table: Table,
    layout: Layout,
    cells: Cells,
    values: Floats,
    levels: Iterable[Level],
    learnt: Collection[Key],
) -> tuple[Mask, Mask]:
    """Give each series its verdict and warn of it. Return those to leave out, and the settled ones.

    The user may have *declared* a series a subtotal, or *cleared* it with --not-subtotal. A state
    may have *learnt* it as a series, or may *remember* it as a subtotal.
    """
    keys = pd.Index(cells.keys, tupleize_cols=False)
    paths = np.array(["/".join(filter(None, key)) for key in keys], dtype=object)

    def labelled(labels: Collection[str]) -> Mask:
        wanted = set(map(fold, labels))
        pairs = zip(keys, paths, strict=True)
        return np.array([not wanted.isdisjoint(map(fold, (*key, path))) for key, path in pairs])

    is_learnt, is_cleared = keys.isin(learnt), labelled(layout.not_subtotal_labels)
    is_declared = labelled(layout.subtotal_labels) & ~is_cleared
    is_remembered = keys.isin(layout.subtotals) & ~is_cleared & ~is_learnt & ~is_declared
    if late := some(paths[is_declared & is_learnt]):
        raise ValueError(f"--subtotal: {late} was learnt as a series. Start a new state file")
    verdicts = np.where(is_declared, IS_DECLARED, "").astype(object)
    sample = values[:: 1 + len(values) // SCREENED_PERIODS]
    for labels, parents in levels:
        # A total is the sum of these series, which leave out the subtotals of finer levels.
        addends = ~np.isin(verdicts, (*LEFT_OUT, MAY_BE_SUM))
        if not addends.any():
            break
        # The suspects, and the remembered subtotals that have siblings, get a full comparison.
        screen = _tally(sample[:, addends], labels[addends], parents[addends])
        suspects = screen.index[screen.near + screen.means > screen.periods / 2]
        is_due = is_remembered & np.isin(parents, parents[addends & ~is_remembered])
        for label in sorted({*suspects, *labels[addends & is_due]}):
            siblings = addends & (labels != label) & np.isin(parents, parents[labels == label])
            own = addends & (labels == label) & ~is_cleared & np.isin(parents, parents[siblings])
            if not own.any():
                continue
            family = own | siblings
            context = [*layout.levels, *set(keys[own.argmax()]) - {label}]
            verdict = _verdict(
                label,
                values[:, family],
                (labels[family], parents[family]),
                is_plain=label in cells.totals or _can_only_mean_total(label, context),
                is_level=len(keys[0]) == len(layout.levels),
                is_remembered=(own & is_remembered).any(),
            )
            verdicts[own & (is_remembered | (verdict != MISSES))] = verdict
            verdicts[own & is_learnt & np.isin(verdicts, LEFT_OUT)] = MAY_BE_SUM
            addends = ~np.isin(verdicts, (*LEFT_OUT, MAY_BE_SUM))
        for label in filter(SUSPECT_LABEL.fullmatch, set(labels) if len(set(labels)) > 1 else ()):
            verdicts[(labels == label) & (verdicts == "") & ~is_cleared & ~is_remembered] = IS_NAMED
    verdicts[is_remembered & (verdicts == "")] = MISSES  # These had no siblings to compare with.

    for verdict in filter(None, dict.fromkeys(verdicts)):
        warn(f"{table.source}: {verdict.format(some(paths[verdicts == verdict]))}")
    dropped = np.isin(verdicts, LEFT_OUT)
    reason = f"subtotals: {some(paths[dropped], 50)}"
    table.leave_out_rows(dropped[cells.series].any(axis=1), reason)
    return dropped, is_cleared | (verdicts != "")


def _can_only_mean_total(label: str, context: list[str]) -> bool:
    """True of "All stores" in a column of stores, but not of "Total Cereal"."""
    others = {word.removesuffix("s") for word in set(words(label)) - TOTAL_WORDS}
    others -= {word.removesuffix("s") for word in words(" ".join([*context, "grand"]))}
    return not TOTAL_WORDS.isdisjoint(words(label)) and not others


def _verdict(
    label: str, values: Floats, level: Level, *, is_plain: bool, is_level: bool, is_remembered: bool
) -> str:
    """The verdict on a label, from the values of its series and their siblings. It may be "".

    `is_plain` says that the label can only mean a total. `is_level` is false for a column with no
    role, in which blanks and chance matches are common.
    """
    (labels, parents), tally = level, _tally(values, *level).loc[label]
    own, is_always_sum = labels == label, tally.sums == tally.periods
    if is_remembered:
        return IS_SUM if is_always_sum else IS_DECLARED if tally.means == tally.periods else MISSES
    has_word = not TOTAL_WORDS.isdisjoint(words(label))
    if is_always_sum and tally.sums:
        if (is_plain and tally.several) or (is_level and not label):
            return IS_SUM
        different_sums = set(np.nansum(values[:, own], axis=1)) - {0}
        if (has_word or (tally.several and not label)) and len(different_sums) >= 3:
            return IS_SUM
        # Of two equal series, only a name can tell which is the total.
        families = (parents == parent for parent in np.unique(parents) if tally.several)
        if any(_beyond_chance(values[:, own & f], values[:, ~own & f]) for f in families):
            return IS_SUM
    nearly_always = min(tally.periods, max(4, 0.7 * tally.periods))
    is_often = tally.several and tally.near >= (1 if is_always_sum and is_level else 3)
    if (is_plain or has_word or not label or is_often) and tally.near >= max(1, nearly_always):
        return MAY_BE_SUM
    return MAY_BE_MEAN if tally.means >= max(3, nearly_always) else ""


def _sums(values: NDArray[np.floating], groups: Indices) -> Floats:
    """For each period, the sum of the columns in each group."""
    rows = np.arange(len(groups))
    return np.asarray(values @ sparse.csr_array((np.ones(len(groups)), (rows, groups))))


def _tally(values: Floats, labels: NDArray[np.object_], parents: Indices) -> pd.DataFrame:
    """A row for each label, which counts `periods` in which it has siblings to compare with.

    Of those, `sums` counts where it is their sum up to rounding, `near` where it is within 1% of
    that, and `means` where it is their mean. `several` is `near` with two or more siblings.
    """
    codes, distinct = pd.factorize(labels)
    child, pairs = pd.factorize(parents * len(distinct) + codes)
    parent, label = np.divmod(pairs, len(distinct))

    def of_siblings(each: NDArray[np.floating]) -> Floats:
        return np.asarray(_sums(each, parent)[:, parent] - each)

    own = _sums(np.nan_to_num(values), child)
    is_given = _sums(1.0 - np.isnan(values), child) > 0
    size, rest, nonzero = np.abs(own), of_siblings(own), of_siblings(1.0 * (own != 0))
    counts = is_given & (np.bincount(parent)[parent] > 1) & ((own != 0) | (nonzero > 0))
    # Each of the numbers may have been rounded to a whole one.
    rounding = np.minimum((nonzero + 1) / 2, 0.01 * size) + 1e-9 * size
    is_sum = np.abs(own - rest) <= rounding
    is_near = is_sum | (np.abs(own - rest) <= 0.01 * size)

    # A mean shows only among siblings that differ by much more than it may be rounded.
    count = np.maximum(of_siblings(1.0 * is_given), 1)
    spread = np.sqrt(np.abs(of_siblings(own**2) / count - (rest / count) ** 2))
    tolerance = np.minimum(np.minimum(0.5, 0.05 * size), spread / 3)
    is_mean = np.abs(own - rest / count) <= tolerance
    # If the siblings include their mean, their total is a fixed share of their sum.
    is_mean |= np.abs(own - rest * (count - 1) / count) <= tolerance * (count > 2)
    matches = {
        "periods": counts,
        "sums": is_sum,
        "near": is_near,
        "several": is_near & (nonzero > 1),
        "means": is_mean & (own != 0) & (spread > 1e-6 * size),
    }
    tallies = {name: np.bincount(label, (m & counts).sum(axis=0)) for name, m in matches.items()}
    return pd.DataFrame(tallies, index=distinct)


def _beyond_chance(own: Floats, siblings: Floats) -> bool:
    """Whether a series that equals the sum of its siblings can hardly do so by chance.

    That takes six different sums, and parts that are in no fixed ratio such as 1 : 2 : 3.
    """
    given = ~np.isnan(own).all(axis=1)
    total, parts = np.nansum(own[given], axis=1), np.nan_to_num(siblings[given])
    if len(np.unique(total)) < 6:
        return False
    spread = np.abs(parts - np.outer(total, total @ parts / (total @ total))).max()
    miss = np.abs(total - parts.sum(axis=1)).max()
    return bool(spread > 10 * miss + 1e-6 * np.abs(total).max())
