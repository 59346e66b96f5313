"""Claims and their checks. pytest, the command line and the report all read this one list."""

import inspect
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, TypeVar

from hypothesis.strategies import SearchStrategy

from .evidence import Context, Decision, Failed, Kind, Outcome, Refuted
from .games import Case, Game, HierarchyGame, MatrixGame, fingerprint
from .implementation import Implementation
from .sampling import for_all, sample

Group = Literal["main", "paper", "experiments", "beyond", "false", "code"]
# A *property* tests a claim on one case. It raises Refuted, or returns its decision on a bound.
Property = Callable[[Any, Implementation], Decision | None]
Strategy = SearchStrategy[Any] | Callable[[Implementation], SearchStrategy[Any]]
F = TypeVar("F", bound=Callable[[Context], Outcome])
P = TypeVar("P", bound=Property)

# The deep profile asks for this many times the cases, unless a check names a number of its own.
DEEP_FACTOR = 15


@dataclass(frozen=True, eq=False)
class Check:
    """One way to test a claim. It is one row of the claim's table of evidence in the report."""

    claim: "Claim"
    name: str
    kind: Kind
    function: Callable[..., Any]  # The report links to this function's file.
    run: Callable[[Context], Outcome]
    seconds: float  # This is a rough cost, which lets the slowest checks start first.
    cases: Callable[[Context], list[Case]] | None = None  # Only a check of a property has these.
    description: str = ""
    batch: str = ""  # Checks that name the same batch go to one worker, to share cached work.

    @property
    def id(self) -> str:
        return f"{self.claim.id}/{self.name}"

    @property
    def how(self) -> str:
        """How the claim is checked, in the words of the report: by default, the docstring."""
        return " ".join((self.description or inspect.getdoc(self.function) or "").split())


@dataclass(eq=False)
class Claim:
    """A statement, in GitHub's Markdown with maths. Creating it adds it to the list.

    `source` is the paper's number for it, or "not in the paper". `expect` is the verdict without
    which the run fails; None lets the evidence fall either way. `properties` are what `replay` runs
    on a case. docs/contributing.md describes the fields that decide how the report shows a claim.
    """

    id: str
    title: str
    source: str
    statement: str
    group: Group = "paper"
    aliases: tuple[str, ...] = ()
    expect: Literal["holds", "refuted"] | None = "holds"
    proof: str = ""
    remark: str = ""
    checks: list[Check] = field(default_factory=list)
    properties: list[Property] = field(default_factory=list)
    # The module that creates the claim. It is two frames up, past this lambda and `__init__`.
    module: str = field(default_factory=lambda: sys._getframe(2).f_globals["__name__"])
    importance: int = 0
    figure: str = ""
    lines: tuple[str, ...] = ()
    formal: Callable[[], str] | None = None
    drops_hypothesis: bool = False

    def __post_init__(self) -> None:
        if self.id in CLAIMS:
            raise ValueError(f"two claims have the id {self.id!r}")
        self.statement, self.proof = inspect.cleandoc(self.statement), inspect.cleandoc(self.proof)
        CLAIMS[self.id] = self

    def check(
        self, kind: Kind, *, name: str = "", seconds: float = 0.1, batch: str = ""
    ) -> Callable[[F], F]:
        """A decorator that makes a check of a function from a Context to an Outcome."""

        def add(run: F) -> F:
            self.add(kind, name or _name(run), run, seconds=seconds, batch=batch)
            return run

        return add

    def add(
        self,
        kind: Kind,
        name: str,
        function: Callable[..., Outcome],
        *arguments: Any,
        seconds: float = 0.1,
        how: str = "",
        batch: str = "",
    ) -> None:
        """Add the check `function(*arguments, ctx)`, so that one function can serve many checks.

        `how` describes the check to the report, in place of the function's docstring.
        """
        run = partial(function, *arguments)
        self.checks.append(
            Check(self, name, kind, function, run, seconds, description=how, batch=batch)
        )

    def exact(self, strategy: Strategy, cases: int = 30, deep: int = 0) -> Callable[[P], P]:
        """A decorator that tries a property on so many `cases` of the strategy, or on `deep`."""
        return self._decorator("exact", strategy, cases, deep)

    def adversarial(self, strategy: Strategy, cases: int = 20, deep: int = 0) -> Callable[[P], P]:
        """Like `exact`, for a strategy that plays against the implementation."""
        return self._decorator("adversarial", strategy, cases, deep)

    def against_opponents(
        self, holds: Property, strategy: Strategy, cases: int, deep: int = 0
    ) -> None:
        """Try a property that the claim already has again, on games that an opponent plays."""
        name = f"{_name(holds)}-against-opponents"
        how = "The same, against opponents that answer once they have seen the prediction."
        self._add_sampled("adversarial", name, holds, strategy, cases, deep, how)

    def on_long_games(self, kind: Kind, holds: Property, strategy: Strategy, cases: int) -> None:
        """Try a property that the claim already has again, on games with many rounds."""
        how = "The same over 24 rounds or more, for faults that show late."
        self._add_sampled(kind, f"{_name(holds)}-on-long-games", holds, strategy, cases, 0, how)

    def replayable(self, holds: P) -> P:
        """Let `proofs-check replay` run this property on a saved case."""
        self.properties.append(holds)
        return holds

    def refuted_by(self, case: Case, why: str, *, name: str, cases: int) -> Outcome:
        """Report a counterexample.

        If the claim should hold, the check fails. Otherwise it passes, and the case is saved as a
        witness.
        """
        if self.expect == "holds":
            failure = Refuted(why)
            failure.case = case
            raise failure
        return Outcome(cases, why, refutes=True, witnesses={f"{self.id}-{name}": case})

    def _decorator(self, kind: Kind, strategy: Strategy, cases: int, deep: int) -> Callable[[P], P]:
        def add(holds: P) -> P:
            self._add_sampled(kind, _name(holds), holds, strategy, cases, deep, how="")
            return self.replayable(holds)

        return add

    def _add_sampled(
        self,
        kind: Kind,
        name: str,
        holds: Property,
        strategy: Strategy,
        cases: int,
        deep: int,
        how: str,
    ) -> None:
        def plan(ctx: Context) -> tuple[SearchStrategy[Any], int, object]:
            """What to draw, how often, and with which seed. Each check has a seed of its own."""
            impl = ctx.implementation
            chosen = strategy if isinstance(strategy, SearchStrategy) else strategy(impl)
            examples = (deep or cases * DEEP_FACTOR) if ctx.deep else cases
            return chosen, examples, (ctx.seed, self.id, name)

        def run(ctx: Context) -> Outcome:
            return _sample(self, name, holds, *plan(ctx), ctx)

        def generate(ctx: Context) -> list[Case]:
            return sample(*plan(ctx))

        seconds = max(cases, deep / 100) / 50
        self.checks.append(Check(self, name, kind, holds, run, seconds, generate, how))


CLAIMS: dict[str, Claim] = {}


def verify(holds: Property, case: Case, impl: Implementation) -> Decision | None:
    """Run a property on one case. Raise Refuted if it is false there."""
    certificate = holds(case, impl)
    if certificate is not None and not certificate.holds:
        raise Refuted(certificate.in_words())
    return certificate


def _sample(
    claim: Claim,
    name: str,
    holds: Property,
    strategy: SearchStrategy[Any],
    examples: int,
    seed: object,
    ctx: Context,
) -> Outcome:
    """Try the property on generated cases. A case that is drawn twice counts once."""
    passed: dict[bytes, dict[str, int]] = {}
    tightness: list[float] = []

    def test(case: Case) -> None:
        if (key := fingerprint(case)) in passed:
            return
        try:
            certificate = verify(holds, case, ctx.implementation)
        except Exception as error:
            failure = error if isinstance(error, Refuted) else Failed(repr(error))
            failure.case = case
            raise failure from None
        passed[key] = sizes(case)
        if certificate and certificate.tightness is not None:
            tightness.append(certificate.tightness)

    try:
        for_all(strategy, test, examples=examples, seed=seed)
    except Refuted as refutation:
        if refutation.case is None:  # The strategy raised it, before there was a case.
            raise
        return claim.refuted_by(refutation.case, str(refutation), name=name, cases=len(passed) + 1)
    largest = largest_of(passed.values())
    return Outcome(len(passed), tightness=max(tightness, default=None), sizes=largest)


def sizes(case: Case) -> dict[str, int]:
    """For `Outcome.sizes`: the columns d, the features m, the most rows n, and the rounds T."""
    if isinstance(case, Game):
        matrices, more = case.Xs, {}
    elif isinstance(case, HierarchyGame):
        matrices, more = case.Ss, {"m": case.m}
    elif isinstance(case, MatrixGame):
        matrices, more = case.Vs, {"m": len(case.Lambda)}
    else:
        return {}
    return {"d": matrices[0].shape[1], **more, "n": max(map(len, matrices)), "T": len(matrices)}


def largest_of(measured: Iterable[dict[str, int]]) -> dict[str, int]:
    """For each size, such as d or T, the largest value that any of the games had."""
    largest: dict[str, int] = {}
    for one in measured:
        largest |= {key: max(size, largest.get(key, 0)) for key, size in one.items()}
    return largest


def _name(function: Callable[..., Any]) -> str:
    return function.__name__.replace("_", "-")
