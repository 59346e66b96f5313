"""A draft is a game that is still being changed, in any of the settings that `refute` takes.

Its numbers are floats while it is searched for, and Fractions once it is to be certified.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Array, Floats, eye, rational
from ...core.games import Game, HierarchyGame
from ..shrinking import LAMBDA, Rounds, rounded


@dataclass(frozen=True, eq=False)
class Setting:
    """What the learner and the bound are given, beside the features and the responses."""

    is_hierarchy: bool = False
    S: Array | None = None  # A fixed S is held here in Fractions. It is None if S_t changes.
    is_growing: bool = False  # If so, they get the function t ↦ Λ_t in place of λ.

    @property
    def has_changing_S(self) -> bool:
        return self.is_hierarchy and self.S is None

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of what `predict` takes."""
        return ("S", "x") if self.has_changing_S else ("x",) if self.is_hierarchy else ("X",)

    @property
    def symbol(self) -> str:
        """The letter of the competitor."""
        return "Θ" if self.is_hierarchy else "θ"

    @property
    def parts_with_rows(self) -> tuple[str, ...]:
        """The parts of a round that have n_t rows."""
        return ("y", "S" if self.is_hierarchy else "X")

    @property
    def axes(self) -> dict[str, str]:
        """The letters by which the shrinker knows the axes of each part. A fixed S keeps both."""
        if not self.is_hierarchy:
            return {"X": "nd", "y": "n", "rise": ".d", LAMBDA: ""}
        return {
            "X": ".m",
            "y": "n" if self.S is None else ".",
            "S": "nd",
            "rise": ".m",
            LAMBDA: "",
        }


PLAIN = Setting()


class Round(NamedTuple):
    """One round of a draft.

    It holds the *rise* of Λ and not Λ_t itself, so that Λ_t never decreases, however the rounds are
    dropped, repeated or scaled.
    """

    X: Array  # In a hierarchy, this is x_t as one row.
    y: Array
    S: Array | None = None
    # This is a matrix C as wide as X. From this round on, CᵀC is added to Λ.
    rise: Array | None = None


@dataclass(frozen=True, eq=False)
class Draft:
    """Λ_t is λI plus the rises so far. In a hierarchy it is that m × m matrix ⊗ I_d."""

    rounds: tuple[Round, ...]
    lam: Any
    setting: Setting = PLAIN

    @property
    def T(self) -> int:
        return len(self.rounds)

    @property
    def columns(self) -> int:
        """d, or in a hierarchy m."""
        return int(self.rounds[0].X.shape[1])

    @property
    def leaves(self) -> int:
        """The width d of S, or 1 without a hierarchy."""
        S = self.rounds[0].S
        return 1 if S is None else int(S.shape[1])

    @property
    def unknowns(self) -> int:
        """The length of θ."""
        return self.columns * self.leaves

    @property
    def is_exact(self) -> bool:
        return isinstance(self.lam, Fraction)

    @cached_property
    def tallest(self) -> int:
        """The largest n_t."""
        return max(len(one.y) for one in self.rounds)

    @cached_property
    def rises(self) -> int:
        """The number of rounds in which Λ rises."""
        return sum(one.rise is not None for one in self.rounds)

    @cached_property
    def learning(self) -> float:
        """Σ‖X_t‖²_F / λ. Where it is small, the forecasts stay near 0 and any bound looks tight."""
        return float(sum(np.vdot(one.X, one.X) for one in self.rounds) / self.lam)

    @cached_property
    def Lambdas(self) -> tuple[Array, ...]:
        """Λ_1, …, Λ_T as matrices. Rounds with the same Λ_t share one array."""
        identity = eye if self.is_exact else np.eye
        Lambda, each = identity(self.unknowns) * self.lam, []
        for one in self.rounds:
            if one.rise is not None:
                Lambda = Lambda + np.kron(one.rise.T @ one.rise, identity(self.leaves))
            each.append(Lambda)
        return tuple(each)

    @property
    def regularizer(self) -> Any:
        """λ, or the function t ↦ Λ_t. Before round 1 it gives Λ_1, and after round T, Λ_T."""
        if not self.setting.is_growing:
            return self.lam
        return lambda t: self.Lambdas[min(max(t, 1), self.T) - 1].copy()

    def inputs(self, one: Round) -> tuple[Array, ...]:
        """Copies of what `predict` takes: (X,), (x,) or (S, x)."""
        if one.S is None:
            return (one.X.copy(),)
        return (one.X[0].copy(),) if self.setting.S is not None else (one.S.copy(), one.X[0].copy())

    def competitor(self, theta: Array) -> Array:
        """A copy of θ, or in a hierarchy the d × m matrix Θ with vec(Θ) = θ."""
        return (theta.reshape(self.columns, -1).T if self.setting.is_hierarchy else theta).copy()

    def normal_equations(self) -> tuple[Floats, Floats]:
        """G = Σ X_tᵀX_t and b = Σ X_tᵀy_t, where a hierarchy has X_t = x_tᵀ ⊗ S_t."""
        if not self.setting.is_hierarchy:
            X = np.vstack([one.X for one in self.rounds])
            return X.T @ X, X.T @ np.concatenate([one.y for one in self.rounds])
        by_S: dict[int, list[Any]] = {}
        for one in self.rounds:
            by_S.setdefault(id(one.S), []).append(one)
        G, b = np.zeros((self.unknowns, self.unknowns)), np.zeros(self.unknowns)
        for group in by_S.values():
            S, xs = group[0].S, np.vstack([one.X for one in group])
            G += np.kron(xs.T @ xs, S.T @ S)
            b += (xs.T @ np.vstack([one.y for one in group]) @ S).ravel()
        return G, b

    def with_rounds(self, rounds: Iterable[Round]) -> "Draft":
        return replace(self, rounds=tuple(rounds))

    def changed(self, **functions: Callable[[Array], Array]) -> "Draft":
        """The draft with a function applied to the named parts of each round: changed(y=np.sign).

        Equal arrays are changed once and share the result, since a long game has few that differ.
        """
        results: dict[Any, Array] = {}

        def apply(name: str, part: Array | None) -> Any:
            if part is None or name not in functions:
                return part
            key = name, part.shape, part.tobytes()
            if key not in results:
                results[key] = functions[name](part)
            return results[key]

        return self.with_rounds(Round(*map(apply, Round._fields, one)) for one in self.rounds)

    def in_units(self, factor: float, digits: int) -> "Draft":
        """The draft with the features times `factor` and Λ_t times its square, to these digits.

        But for the rounding, that changes no forecast of MultiVAW.
        """
        scaled = partial(times, factor, digits=digits)
        lam = float(times(factor**2, self.lam, digits))
        return replace(self.changed(X=scaled, rise=scaled), lam=lam)

    def as_parts(self) -> Rounds:
        """The draft in the form that the shrinker takes. A fixed S is left out."""
        names = ("X", "y", "rise", "S") if self.setting.has_changing_S else ("X", "y", "rise")
        return [
            {name: part for name in names if (part := getattr(one, name)) is not None}
            | {LAMBDA: np.array(self.lam)}
            for one in self.rounds
        ]

    def from_parts(self, rounds: Rounds) -> "Draft":
        """The draft that the shrinker has made of this one."""
        fixed_S, each = self.rounds[0].S, []
        for parts in rounds:
            rise = parts["rise"] if np.any(parts.get("rise", 0)) else None
            each.append(Round(parts["X"], parts["y"], parts.get("S", fixed_S), rise))
        return Draft(tuple(each), float(rounds[0][LAMBDA]), self.setting)

    def with_plainer_lam(self) -> Iterator["Draft"]:
        """The draft in units that make its largest feature 1, with λ = 1, and with λ rounded."""
        size = max(abs(one.X).max() for one in self.rounds) or 1
        yield from (self.in_units(1 / size, digits) for digits in (1, 2, 3))
        yield replace(self, lam=1.0)
        yield from (replace(self, lam=float(rounded(self.lam, digits))) for digits in (1, 2, 3))

    def exact(self) -> "Draft":
        """The draft in Fractions, with each float as the shortest decimal that rounds to it.

        A fixed S is not converted, but is the one that the user gave.
        """
        fixed = self.setting.S
        S = decimals if fixed is None else lambda _: fixed
        draft = self.changed(X=decimals, y=decimals, S=S, rise=decimals)
        return replace(draft, lam=Fraction(str(self.lam)))

    def game(self) -> Game | HierarchyGame:
        """An exact draft as one of the audit's games.

        A HierarchyGame cannot hold a growing Λ_t, so such a draft becomes a Game in x_tᵀ ⊗ S_t.
        """
        Xs, ys, Ss, _ = zip(*self.rounds, strict=True)
        Lambdas = self.Lambdas if self.setting.is_growing else (self.lam,) * self.T
        if not self.setting.is_hierarchy:
            return Game(Xs, ys, Lambdas)
        game = HierarchyGame(Ss, tuple(X[0] for X in Xs), ys, self.lam)
        return Game(game.vectorised(self.lam).Xs, ys, Lambdas) if self.setting.is_growing else game


def plain(Xs: Iterable[Any], ys: Iterable[Any], lam: Any) -> Draft:
    """A draft with no hierarchy and Λ_t = λI."""
    pairs = zip(Xs, ys, strict=True)
    return Draft(tuple(Round(np.array(X, float), np.array(y, float)) for X, y in pairs), float(lam))


def filled(part: Any) -> Floats:
    """The part in floats. An empty round becomes a row of zeros, which changes no loss and which
    any learner takes."""
    floats = np.array(part, dtype=float)
    return floats if len(floats) else np.zeros((1, *floats.shape[1:]))


def with_regularizers(draft: Draft, Lambdas: list[Floats], digits: int) -> Draft:
    """The draft with the λ and the rises that give these Λ_t, to about so many digits."""
    lam = float(rounded(np.linalg.eigvalsh(Lambdas[0])[0], digits))
    if lam <= 0:  # A stored game may have a singular Λ_1, which a draft must not have.
        lam = 1.0
    steps, rounds = np.diff([lam * np.eye(draft.columns), *Lambdas], axis=0), []
    for one, step in zip(draft.rounds, steps, strict=True):
        values, vectors = np.linalg.eigh(step)
        kept = values > 1e-14 * abs(values).max()  # The rest are negative, or rounding errors.
        root = (vectors[:, kept] * np.sqrt(values[kept])).T
        rounds.append(one._replace(rise=rounded(root, digits) if kept.any() else None))
    return Draft(tuple(rounds), lam, draft.setting)


def decimals(values: Floats) -> Array:
    """Each float as the Fraction that it is printed as, so that 0.1 becomes 1/10."""
    return rational(values.astype(str))


def times(factor: float, values: Any, digits: int = 6) -> Floats:
    """The product is rounded, so that a counterexample is short to write and quick to certify."""
    return rounded(factor * values, digits)
