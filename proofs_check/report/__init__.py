"""From results to what a person or a program reads: the terminal, the report and results.json."""
