"""The default learner: MultiVAW with a row for each series and one shared θ. See `learner.py`."""
