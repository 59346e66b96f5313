"""Strategies in which opponents choose each response after they have seen the forecast."""

from hypothesis.strategies import SearchStrategy

from proofs_check.adversaries.opponents import adaptive
from proofs_check.core.games import Game, HierarchyGame
from proofs_check.core.registry import Strategy


def against_multivaw(games: SearchStrategy[Game]) -> Strategy:
    """These games, with the responses that adaptive opponents give to MultiVAW."""
    return lambda impl: adaptive(games, lambda g: impl.MultiVAW(g.regularizer), lambda g: [g.Xs])


def against_metavaw(games: SearchStrategy[HierarchyGame]) -> Strategy:
    """These games, with the responses that adaptive opponents give to MetaVAW."""
    return lambda impl: adaptive(games, lambda g: impl.MetaVAW(g.S, g.lam), lambda g: [g.xs])


def against_multivaw_ohf(games: SearchStrategy[HierarchyGame]) -> Strategy:
    """These games, with the responses that adaptive opponents give to MultiVAW-OHF."""
    return lambda impl: adaptive(games, lambda g: impl.MultiVAWOHF(g.lam), lambda g: [g.Ss, g.xs])
