"""The checks of the fast engine, which set its forecasts beside those of the definitions.

`claims/code/engine.py` states what they show. Start at `routes.py`, which has the ways to call it.
The engine is imported inside functions, so that only a check that needs the forecaster loads it.
"""
