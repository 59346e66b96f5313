"""The paper's learners, which forecast if `--learn` or `--lam` is given."""
