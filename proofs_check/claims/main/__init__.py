"""Theorem 1, Corollary 2, Proposition 3 and the Kronecker identities, one file for each."""
