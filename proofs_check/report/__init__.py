"""From results to REPORT.md, results.json and figures."""
