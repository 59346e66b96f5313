"""Where the games come from on which a claim is tried.

strategies.py draws small exact games, and opponents.py chooses their responses after seeing a
learner's forecasts. minimax.py and regrouping.py hold the opponents that force the lower bounds.

To come close to a bound, families.py builds a game and search.py looks for one by gradient.
targets.py certifies how close they came. The *tightness* of a game is the share of the bound's log
term that is used up by the *excess*, which is the largest value of the regret less the penalty.

refutation/ brings all of these games against a learner and a bound that a user supplies.
shrinking.py makes a failing game small, for refutation/ and for the conformance kit.
"""
