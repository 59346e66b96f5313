"""Claims about this project's own code."""
