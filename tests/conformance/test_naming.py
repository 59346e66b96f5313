"""Every catalogued mistake fails and is named, and a failed game is shrunk."""

from dataclasses import replace
from fractions import Fraction

import pytest

import multivaw
from proofs_check.conformance import examination, planning, playing
from proofs_check.conformance.cases import DEMANDING, LEARNERS, shipped
from proofs_check.conformance.protocol import Conversation
from proofs_check.conformance.serving import PythonPort
from proofs_check.core.arrays import rational
from proofs_check.core.games import play
from proofs_check.mistakes import MISTAKES

BY_NAME = {mistake.name: mistake for mistake in MISTAKES}
SMALL = [mistake for mistake in MISTAKES if mistake.kind not in DEMANDING]
MIXED = planning.plan(only=["core/*/mixed-*"])
FIRST = planning.plan(only=["core/*/mixed-[1-3]"])


def run(mistake, plan, exact=False):
    return examination.examine(PythonPort(mistake.on_valid_input), plan, exact)


def test_the_catalogue_covers_every_learner_with_every_kind_that_suits_it():
    assert len(BY_NAME) == len(MISTAKES)
    for kind in ("formula", "tiny", "late"):
        assert {name for m in MISTAKES if m.kind == kind for name in m.learners} == set(LEARNERS)


def test_the_shrunk_residual_predicts_13_24():
    learner = BY_NAME["shrunk-residual"].implementation.VAW(Fraction(1))
    assert play(learner, rational([[1]] * 3), rational([1] * 3))[2] == Fraction(13, 24)


def test_peeking_uses_the_response_when_it_is_shown():
    learner = BY_NAME["peeking"].implementation.VAW(Fraction(1))
    assert play(learner, rational([[1]]), rational([1])) == [Fraction(1, 2)]


# In float64 nothing tells these two apart.
TWINS = ("half-gradient", "half-gradient-in-floats")


@pytest.mark.parametrize("mistake", SMALL, ids=lambda mistake: mistake.name)
def test_each_mistake_fails_and_is_named(mistake):
    aims = {mistake.name, "diagonal-regularizer"} if mistake.kind == "float" else {mistake.name}
    aimed = [m for m in MIXED.matches if m in FIRST.matches or m[0].catches in aims]
    outcome = run(mistake, replace(MIXED, matches=aimed), exact=mistake.kind == "tiny")
    named = {(result.case.learner, result.mistakes) for result in outcome.failures}
    names = TWINS if mistake.name in TWINS else (mistake.name,)
    assert {pair for pair in named if pair[1]} == {(n, names) for n in mistake.learners}
    assert all(r.failed for r in outcome.results if r.case.catches == mistake.name)


@pytest.mark.parametrize("mistake", [m for m in MISTAKES if m not in SMALL], ids=lambda m: m.name)
def test_each_mistake_of_size_fails_its_tier_and_is_named(mistake):
    learner = mistake.learners[-1]
    tier = f"{mistake.kind}/{learner}" + "/growing-scalar" * (mistake.name == "regularizer-stops")
    outcome = run(mistake, planning.plan(only=[f"core/{learner}/mixed-[1-6]", tier]))
    assert {result.case.tier for result in outcome.failures} == {mistake.kind}
    assert {result.mistakes for result in outcome.failures} - {()} == {(mistake.name,)}


def test_a_mistake_is_not_named_if_it_would_fail_what_the_port_passes():
    def ridge_if_heavy(regularizer):
        is_heavy = isinstance(regularizer, float) and regularizer >= 10
        return (multivaw.FTRL if is_heavy else multivaw.MultiVAW)(regularizer)

    port = PythonPort({"MultiVAW": ridge_if_heavy})
    failures = examination.examine(port, MIXED, False).failures
    assert failures
    assert not any(result.mistakes for result in failures)
    alone = examination.examine(port, planning.plan(only=[failures[0].case.id]), False)
    assert "ridge" in alone.failures[0].mistakes


def test_a_port_with_one_scalar_meets_every_mistake_that_it_can_make():
    needs_more = {"late-regularizer", "frozen-regularizer", "diagonal-regularizer", "row-major-vec"}
    needs_more |= {"empty-round-skipped", "untransposed-factor"}
    for mistake in (m for m in SMALL if m.name not in needs_more):
        exact = mistake.kind == "tiny"
        conversation = Conversation(PythonPort(mistake.on_valid_input, exact), exact)
        for learner in mistake.learners:
            cases = (case for case in shipped(learner) if case.tier == "core" and not case.needs)
            assert any(playing.play(conversation, case).failed for case in cases), (
                mistake.name,
                learner,
            )


@pytest.mark.parametrize("name", [m.name for m in MISTAKES if m.kind == "tiny"])
def test_tiny_mistakes_are_invisible_in_float64(name):
    assert run(BY_NAME[name], FIRST).passed


def test_a_mistake_outside_the_catalogue_gets_no_name():
    port = PythonPort({"MetaVAW": lambda S, lam: multivaw.MetaVAW(S, lam + 1 / 7)})
    outcome = examination.examine(port, MIXED, False)
    assert outcome.failures
    assert not any(result.mistakes for result in outcome.failures)


@pytest.mark.parametrize("tier", ["games", "opponents"])
def test_fresh_games_catch_name_and_shrink(tier):
    plan = planning.plan(5, only=["games/*/[12]" if tier == "games" else "lure-6"])
    shrunk = [r for r in run(BY_NAME["ridge"], plan).failures if r.shrunk]
    assert [r.case.learner for r in shrunk] == list(BY_NAME["ridge"].learners)
    for result in shrunk:
        small = result.shrunk.case
        assert result.mistakes == ("ridge",)
        assert result.shrunk.miscalculated
        assert (len(small.steps), small.start.get("d", 1), small.start.get("m", 1)) == (2, 1, 1)


def test_a_late_failure_shrinks_to_the_first_round_that_can_show_it():
    (result,) = run(BY_NAME["late-step-cut"], planning.plan(only=["games/OGD/12"])).failures
    assert len(result.shrunk.case.steps) == 21


def test_the_seed_decides_the_games():
    def games(seed):
        return planning.plan(seed, only=["games"]).matches

    assert games(1) == games(1)
    assert all(a != b for a, b in zip(games(1), games(2), strict=True))


def test_opponents_answer_the_ports_own_prediction():
    (result,) = run(BY_NAME["ridge"], planning.plan(only=["opponents/VAW/signs-24"])).results
    answers = [result.answers[t][0] for t in range(24)]
    assert [step.y for step in result.case.steps] == [[-1 if v > 0 else 1] for v in answers]
