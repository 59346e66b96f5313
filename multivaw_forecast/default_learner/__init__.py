"""The learner that forecasts unless `--learn` or `--lam` is given. Start at learner.py.

`online/__init__.py` defines node, leaf, slot, cycle, live, open, memory and path. These words
belong to this learner:

- A *simple forecast* of a node is one of thirty that run side by side. Each is a *smoother*, which
  is a kind of exponential smoothing, or a *rule*, such as "the same as a season ago".
- A node's *anchor* is the mean of its simple forecasts, weighted by their past errors.
- Its *effect* is the part of its value that the features explain, and the *rest* is what remains.
- A *hint* is a guess at how far a leaf's forecast is off. MultiVAW learns how far to trust each.
- A node is *seen* in a period if it has a value, and *scored* if it also had a forecast.
- A leaf is *asked* for if it is open and in stock. Any other leaf is forecast as 0.

Unless a comment says otherwise, the last axis of an array runs over the nodes. A mask often stands
as a factor: `x * seen` is x for the nodes that were seen, and 0 for the others.
"""
