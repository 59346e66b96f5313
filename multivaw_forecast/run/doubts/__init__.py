"""Three checks on what was learnt, for tables that could be read and still do not mean that.

They look at the latest periods of the backtest, and not at the file. So they are the same for every
shape of table, in the command and in Python, and from a state as from one file. Each returns the
text of a warning that names the series, or None:

- `replaced`: a series has just stopped and another has just begun, so a total counts both;
- `sums`: a series follows the sum of its siblings, and may be their total;
- `shortfall`: the last periods are far below their forecasts, and may be incomplete.

`warn` runs them, and also says what the forecasts leave out and which totals contradict S.
"""
