"""How past forecasts have fared: the backtest, the scores, and the prediction intervals.

Start at `evaluator`, which hands each period's forecasts and values to the other modules:

- `record` keeps them, which is the backtest;
- `scores` adds up their squared errors, beside those of two naive forecasts;
- `usual_error` learns how large each node's errors are one period ahead;
- `intervals` learns how many times that size an interval must reach;
- `rolling` keeps a forecast of several periods until its values have come.

`online/__init__.py` defines node, leaf, slot, cycle, live, open, memory, path and origin. Here a
*step* is how many periods after its origin a forecast is for, and a *level* is a layer of the
hierarchy, such as all regions. A node is *scored* in a period if it has a value and a forecast.
"""
