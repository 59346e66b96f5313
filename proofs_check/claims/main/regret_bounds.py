"""The place from which report/replay.py imports these two properties."""

from proofs_check.claims.paper.vaw import known_features_bound, univariate_bound

__all__ = ["known_features_bound", "univariate_bound"]
