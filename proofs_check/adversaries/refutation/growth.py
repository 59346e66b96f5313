"""Growing the small games that came closest to a bound: longer, wider, taller, or in scale.

`ladders` lists the directions, and the functions below it grow a game. ladder.py plays them.
"""

import math
from dataclasses import replace
from functools import partial
from itertools import cycle, islice, product

import numpy as np

from ...core.arrays import Array, Floats
from ...oracle.case_files import MAX_UNKNOWNS
from ..shrinking import rounded
from .drafts import Draft, Setting, times
from .ladder import Grown, Ladder, Line
from .mutation import MOST_ROUNDS
from .phases import ALWAYS_GROWN, variants
from .trees import CHANGES, SHAPES, WHOLE, WITH_MISSING_ROWS, Change, Shape, tree_game

# Features grow by at most this factor, whose fourth power float64 still holds.
LARGEST_FACTOR = 1e60
LARGEST_EXPONENT = 24  # A game is rescaled by at most this power of ten, up or down.
MOST_LEAVES = 128  # A cycle on d leaves holds up to 4d³ numbers.


def ladders(single_rounds: list[Draft], closest: list[Draft], effort: float) -> list[Ladder]:
    """A ladder for each direction, the cheap ones first.

    A *seed* is a small game to grow. The single rounds are always seeds, since a game that breaks a
    bound when it is long need not come close when it is short.
    """
    # A long game of the user's own is only lengthened, or taken apart into phases.
    seeds = [*single_rounds, *(one for one in closest if one.T <= MOST_ROUNDS)]
    setting = single_rounds[0].setting
    every = []

    def add(lines: list[Line], top_work: float, rung_work: float, lowest: int) -> None:
        every.append(Ladder(lines, top_work * effort, rung_work * effort, lowest))

    # The closest games are mostly those with little to learn, on which a learner that fails to
    # learn does well. So steady games, which repeat one response, have ladders of their own.
    steady = [
        one for one in single_rounds if (one.rounds[0].rise is not None) == setting.is_growing
    ]
    # These ladders change the scale, and split the rows or the columns.
    for rivals in (seeds, [slower(one, 16) for one in steady]):
        for part, sign in product(("y", "X", "λ"), (1, -1)):
            lines = [Line(partial(rescaled, seed, part, sign)) for seed in rivals]
            add(lines, top_work=100, rung_work=20, lowest=1)
        for axis in (0, 1) if setting.S is None else (1,):  # A fixed S keeps its rows.
            lines = [Line(partial(spread, seed, axis)) for seed in rivals]
            add(lines, top_work=400, rung_work=40, lowest=4)

    # On this ladder, the features grow geometrically.
    steep = product(seeds, (1.02, 2, 1.1, 1.4, 4), (contrary, None))
    lines = [Line(partial(steeper, seed, ratio), opponent) for seed, ratio, opponent in steep]
    add(lines, top_work=800, rung_work=500, lowest=12)

    # These ladders add columns.
    parts = ("X", "S") if setting.has_changing_S else ("X",)
    for part in parts:
        lines = [Line(partial(wider, seed, part)) for seed in seeds]
        add(lines, top_work=900 / len(parts), rung_work=150, lowest=3)
        # To come close to a bound that is not trivial, each column needs rounds of its own.
        deep = (longer(seed, 16 * seed.columns, learning) for seed in seeds for learning in (1, 4))
        lines = [Line(partial(wider, seed, part), contrary) for seed in deep]
        add(lines, top_work=5000 / len(parts), rung_work=550 / len(parts), lowest=6)

    # These ladders lengthen the games on four leaves, and add leaves to short games and to long.
    if setting.has_changing_S:
        trees = list(product(SHAPES, CHANGES))
        small = (tree_game(shape, change, 4, setting) for shape, change in trees)
        lines = [Line(partial(longer, seed), contrary) for seed in small]
        add(lines, top_work=1000, rung_work=450, lowest=32)
        lines = [Line(partial(faint_tree, shape, change, setting)) for shape, change in trees]
        add(lines, top_work=300, rung_work=250, lowest=8)
        for changes in (WHOLE, WITH_MISSING_ROWS):
            lines = [
                Line(partial(long_tree, shape, change, setting), contrary)
                for shape, change in product(SHAPES, changes)
            ]
            add(lines, top_work=2200, rung_work=500, lowest=4)

    # These ladders lengthen a game of two phases to about 1,000 rounds.
    phase_work = 1450 if setting.is_hierarchy else 1050
    # More columns than the bound insists on would only add to its logarithms.
    narrowest = min(closest or seeds, key=lambda seed: seed.unknowns)
    narrow = (seed for seed in (*single_rounds, *closest) if seed.unknowns <= narrowest.unknowns)
    rounds = [seed.with_rounds(seed.rounds[-1:]) for seed in narrow]
    for phases in ALWAYS_GROWN:
        if setting.is_growing or not phases.jump:
            lines = [Line(partial(phases.game, seed)) for seed in rounds]
            add(lines, top_work=phase_work, rung_work=50, lowest=12)
    for with_jump in (False, True) if setting.is_growing else (False,):
        pairs = product([seeds[0], narrowest, *closest[:1]], variants(with_jump))
        lines = [Line(partial(phases.game, seed)) for seed, phases in pairs]
        add(lines, top_work=phase_work, rung_work=500, lowest=12)

    # The rest add rounds.
    lines = [Line(partial(slower, seed)) for seed in closest or seeds]
    add(lines, top_work=800, rung_work=200, lowest=24)
    lines = [Line(partial(slower, seed)) for seed in steady]
    add(lines, top_work=3100, rung_work=100, lowest=32)

    lines = [Line(partial(way, seed), contrary) for seed in seeds for way in (gentler, longer)]
    # A growing Λ_t and a changing S_t have more ladders above, and this one pays for them.
    has_more = setting.is_growing or setting.has_changing_S
    add(lines, top_work=8300 if has_more else 12_500, rung_work=1600, lowest=32)
    return every


def contrary(forecast: Array, y: Floats) -> Floats:
    """y or −y, whichever is further from the forecast. A tie always goes the same way, so that a
    learner cannot escape by forecasting 0."""
    agreement = float(forecast.astype(float) @ y) or -y[np.argmax(abs(y))]
    return -y if agreement > 0 else y


def longer(seed: Draft, T: int, learning: float | None = None) -> Draft:
    """The game, repeated for T rounds.

    With `learning`, the features are scaled so that Σ‖X_t‖²_F / λ is about that for each column.
    """
    if learning is not None:
        factor = math.sqrt(learning * seed.columns * seed.T / (seed.learning * T))
        scaled = partial(times, float(rounded(factor, 2)))
        seed = seed.changed(X=scaled, rise=scaled)
    return seed.with_rounds(islice(cycle(seed.rounds), T))


def gentler(seed: Draft, T: int) -> Draft:
    """A longer game, with features that shrink as T grows. The logarithm then still grows, while
    the first rounds, which waste part of a bound, count for ever less."""
    return longer(seed, T, math.sqrt(T / seed.columns))


def slower(seed: Draft, T: int) -> Draft:
    """A longer game, in which each round is played many times in a row."""
    return seed.with_rounds(seed.rounds[t * seed.T // T] for t in range(T))


def steeper(seed: Draft, ratio: float, T: int) -> Grown:
    """A longer game, with features that grow by this ratio in each round. They start at the size
    that lets each round add the same share to A_t."""
    if T * math.log(ratio) > math.log(LARGEST_FACTOR):
        return None
    start, rounds = min(1, math.sqrt(ratio**2 - 1)), []
    for t, one in enumerate(longer(seed, T).rounds):
        scaled = partial(times, start * ratio**t)
        rise = None if one.rise is None else scaled(one.rise)
        rounds.append(one._replace(X=scaled(one.X), rise=rise))
    return seed.with_rounds(rounds)


def wider(seed: Draft, part: str, width: int) -> Grown:
    """Copies of the game, each on columns of X or of S that are its own, which take turns."""
    own = seed.columns if part == "X" else seed.leaves
    copies = width // own
    if copies < 2 or copies * seed.unknowns > MAX_UNKNOWNS:
        return None
    identity = np.eye(copies)
    each = [seed.changed(**{part: partial(np.kron, unit)}).rounds for unit in identity]
    rounds = []
    for first, *others in zip(*each, strict=True):
        if first.rise is not None and part == "X":
            first = first._replace(rise=np.kron(identity, first.rise))
        rounds += [first, *(one._replace(rise=None) for one in others)]
    return seed.with_rounds(rounds)


def faint_tree(shape: Shape, change: Change, setting: Setting, d: int) -> Grown:
    """One cycle on a tree with d leaves, with so large a λ that a bound has no room to spare."""
    if not 2 <= d <= MOST_LEAVES:
        return None
    return replace(tree_game(shape, change, d, setting), lam=100.0 * d**3)


def long_tree(shape: Shape, change: Change, setting: Setting, d: int) -> Grown:
    """About d² rounds on a tree with d leaves, so that each leaf has more of them as d grows."""
    if not 2 <= d <= MOST_LEAVES:
        return None
    one_cycle = tree_game(shape, change, d, setting)
    T = one_cycle.T * max(1, d**2 // one_cycle.T)
    # The features are scaled so that a cycle adds about λ to A_t in a typical direction.
    typical = np.median(np.linalg.eigvalsh(one_cycle.normal_equations()[0]))
    return longer(one_cycle, T, learning=float(T / typical))


def spread(seed: Draft, axis: int, size: int) -> Grown:
    """The game with each row (axis 0) or column (axis 1) split into many of the same total norm."""
    root = round(math.sqrt(size / (seed.columns if axis else seed.tallest)))
    if axis and size * seed.leaves > MAX_UNKNOWNS:
        return None

    def repeated(part: Floats) -> Floats:
        return np.repeat(times(1 / max(root, 1), part), max(root, 1) ** 2, axis)

    parts = ("X", "rise") if axis else seed.setting.parts_with_rows
    return seed.changed(**dict.fromkeys(parts, repeated))


def rescaled(seed: Draft, part: str, sign: int, exponent: int) -> Grown:
    """The game with y, λ or X times a power of ten. With X, Λ changes to the same new units."""
    if exponent > LARGEST_EXPONENT:
        return None
    factor = 10.0 ** (sign * exponent)
    if part == "y":
        return seed.changed(y=partial(times, factor))
    if part == "X":
        return seed.in_units(factor, digits=6)
    return replace(seed, lam=float(times(factor, seed.lam)))
