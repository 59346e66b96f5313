"""Claims, checks, games and the runner. Nothing here knows a claim or a plot."""
