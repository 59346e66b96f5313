"""The learner that forecasts unless `--learn` or `--lam` is given. Start at learner.py."""
