"""Saving a run to a state file, and going on from one."""
