"""What an attack has played, so that finding nothing cannot hide that it tried next to nothing."""

from dataclasses import dataclass, field

from ...core.registry import largest_of
from .printing import game_in_lines, listed, printable
from .screening import Screened

# The search is said to be narrow if the bound admits less than this share of the starting games.
FEW = 0.05


@dataclass
class Tally:
    admitted: int = 0  # These games were played, and the bound had a value on them.
    excluded: int = 0  # On these, the bound returned None.
    refusals: list[ValueError] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=dict)  # Here d is the length of θ.
    hierarchy_sizes: dict[str, int] = field(default_factory=dict)
    closest: Screened | None = None
    closeness: tuple[float, ...] = ()
    # These are the warnings about the user's own games, and about a bound that admits few.
    gaps: list[str] = field(default_factory=list)

    def add(self, screened: Screened) -> None:
        draft = screened.draft
        self.admitted += 1
        sizes = {"d": draft.unknowns, "n": draft.tallest, "T": draft.T}
        self.sizes = largest_of([self.sizes, sizes])
        if draft.setting.is_hierarchy:
            sizes = {"d": draft.leaves, "m": draft.columns}
            self.hierarchy_sizes = largest_of([self.hierarchy_sizes, sizes])
        if (closeness := _closeness(screened)) > self.closeness:
            self.closest, self.closeness = screened, closeness

    def note_if_few(self) -> None:
        """Call it after the starting games: later ones are changed copies of those admitted."""
        if self.admitted < FEW * (tried := self.admitted + self.excluded):
            self.gaps.append(
                f"the bound admitted only {self.admitted} of {tried} starting games. "
                "Pass more that it admits as games="
            )

    def caveats(self) -> list[str]:
        """Each reason why finding nothing says less than usual."""
        if not (refused := len(self.refusals)):
            return self.gaps
        share = f"{refused} of {refused + self.admitted} games"
        return [f"{share} could not be played. The first: {self.refusals[0]}", *self.gaps]

    def __str__(self) -> str:
        """What `verbose=True` prints."""
        tried = self.admitted + self.excluded
        lines = [f"Games that the bound admitted: {self.admitted:,} of {tried:,}."]
        if self.refusals:
            lines.append(f"Further games that could not be played: {len(self.refusals):,}.")
        if closest := self.closest:
            sizes = self.sizes | self.hierarchy_sizes
            largest = ", ".join(f"{name} = {sizes[name]:,}" for name in "Tndm" if name in sizes)
            lines.append(f"The largest sizes, each in some game: {largest}.")
            lines += game_in_lines("The closest game", closest.draft, closest.forecasts)
            theta = listed(closest.draft.competitor(closest.theta), digits=4)
            lines.append(
                f"In floats, regret {closest.regret:.6g} against bound "
                f"{closest.regret - closest.margin:.6g} at {closest.draft.setting.symbol} = {theta}"
            )
        return printable("\n".join(lines))


def _closeness(screened: Screened) -> tuple[bool, bool, float]:
    """The rank of a game. One whose verdict may be due to rounding counts least. Next is one with a
    regret below ȳ², since almost any bound looks tight where there is nothing to learn."""
    y_squared = max(float(one.y @ one.y) for one in screened.draft.rounds)
    return screened.is_clear, screened.is_broken or screened.regret >= y_squared, screened.score
