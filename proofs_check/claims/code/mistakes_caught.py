"""The audit, turned on wrong implementations: it has to notice every one."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import fields
from itertools import product
from typing import Any

from proofs_check.adversaries.strategies import SHORT
from proofs_check.claims.code.baselines import baselines
from proofs_check.claims.code.wide_tall_long import SHAPES, large_games, play_large
from proofs_check.claims.main.proposition_3 import proposition_4_3
from proofs_check.claims.main.theorem_1 import theorem_3_1
from proofs_check.claims.paper.appendices import lemma_a_2
from proofs_check.claims.paper.closed_form import closed_form
from proofs_check.claims.paper.hierarchies import proposition_4_2
from proofs_check.claims.paper.proof_steps import regret_identity
from proofs_check.claims.paper.vaw import vaw
from proofs_check.core.evidence import Context, Failed, Outcome, Refuted
from proofs_check.core.games import Case, Game, HierarchyGame
from proofs_check.core.implementation import REFERENCE, Implementation
from proofs_check.core.registry import Check, Claim, verify
from proofs_check.markdown import table
from proofs_check.mistakes import MISTAKES, Mistake

mistakes_caught = Claim(
    "mistakes-caught",
    "The audit catches every mistake in our catalogue of wrong implementations",
    "not in the paper",
    "Each implementation in the catalogue of mistakes fails some check of the quick profile.",
    group="code",
)

# The exact checks of these claims are the ones that are tried on each mistake.
GUARDS = (
    *(theorem_3_1, proposition_4_3, closed_form, vaw),
    *(proposition_4_2, lemma_a_2, regret_identity, baselines),
)
Trial = tuple[Check, Case, set[str]]  # The set names the learners that the check plays.


def _learners_used(check: Check, case: Case) -> set[str]:
    """The names of the learners that the check constructs, found by running it on this case."""
    used = set()

    def noting(name: str) -> Callable[..., Any]:
        def construct(*args: Any, **options: Any) -> Any:
            used.add(name)
            return getattr(REFERENCE, name)(*args, **options)

        return construct

    check.function(case, Implementation(*(noting(field.name) for field in fields(REFERENCE))))
    return used


def _batches(seed: int) -> list[list[Trial]]:
    """The quick profile's own cases, in batches that each hold one case of every check."""
    batches = defaultdict(list)
    for check in (check for claim in GUARDS for check in claim.checks):
        if check.cases is not None and check.kind == "exact":
            cases = check.cases(Context(seed=seed))
            used = _learners_used(check, cases[0])
            # Hypothesis starts with the simplest cases, which catch the least.
            for i, case in enumerate(reversed(cases)):
                batches[i].append((check, case, used))
    return [batches[i] for i in sorted(batches)]


def catchers(mistake: Mistake, batches: list[list[Trial]], at_least: int) -> list[Check]:
    """The checks that refute this mistake. After `at_least` batches, it stops once it has one."""
    found: list[Check] = []
    for done, batch in enumerate(batches, 1):
        for check, case, used in batch:
            # Long games cost most, and only a late fault needs them.
            is_long = isinstance(case, Game | HierarchyGame) and SHORT[1] < case.T
            suits = is_long == (mistake.kind == "late") and used.intersection(mistake.learners)
            if suits and check not in found:
                try:
                    verify(check.function, case, Implementation(**mistake.on_valid_input))
                except Refuted:
                    found.append(check)
        if found and done >= at_least:
            break
    return found


def large_catchers(mistake: Mistake, seed: int) -> list[Check]:
    """The check of `large-games` that refutes this mistake. It tries float64, which costs less."""
    kind = mistake.kind if mistake.kind in SHAPES else "tall"
    try:
        for name, shape in product(mistake.learners, SHAPES[kind]):
            play_large(name, shape, Implementation(**mistake.on_valid_input), seed, exact=False)
    except Refuted:
        return [check for check in large_games.checks if check.name == f"{kind}-in-float64"]
    return []


@mistakes_caught.check("exact", seconds=5)
def every_mistake_is_caught(ctx: Context) -> Outcome:
    """Each mistake takes the reference's place on the very cases of the quick profile, and must be
    refuted; a crash does not count. The trial stops soon after the first catch, so other checks
    may catch it too."""
    batches, rows = _batches(ctx.seed), []
    for mistake in MISTAKES:
        if mistake.kind in (*SHAPES, "fractional", "float"):
            found = large_catchers(mistake, ctx.seed)
        else:
            found = catchers(mistake, batches, at_least=10 if ctx.deep else 1)
        if not found:
            raise Failed(f"no check catches the mistake {mistake.name}")
        caught_by = ", ".join(f"`{check.id}`" for check in found)
        learners = ", ".join(mistake.learners)
        rows.append([mistake.name, mistake.kind, learners, mistake.description, caught_by])
    header = ["mistake", "kind", "learners", "what is wrong", "caught by"]
    return Outcome(len(rows), "all caught", table(header, rows))
