"""The independent side of each check: exact algebra, intervals and certificates."""
