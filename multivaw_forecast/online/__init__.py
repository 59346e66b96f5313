"""The forecaster's memory: what it learns from each period, and what it keeps to be judged by."""
