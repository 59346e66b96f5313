"""A run takes checked values through a learner and its evaluation. Start at run.py."""
