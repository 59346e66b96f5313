"""From a user's file or data frame to checked labels, numbers and dates.

Each module imports only from those named before it here.

The parts that the rest is built from: `calendars`, `options`, `table`, `headers`, `numbers`,
`period_labels`, `dates`.

Opening gives a table of raw cells: `rows`, `delimited`, `workbook`, `frames`, `files`.

The table then takes seven steps, each of which answers one question:

1. Which series is each cell about? `series`
2. Which columns hold the times and the values? `time_column`, `value_column`, `roles`
3. Which period is each cell about? `placing`
4. What are the numbers? `duplicates`, `values`
5. Which series only add up others? `subtotals`
6. Which node of the hierarchy is each series? `nodes`
7. What are the features? `features`

`steps` takes them in that order, and is the module to read first.

Three words recur. A column's *role* is what it holds: times, values, labels or a feature. A cell's
*spelling* is how it is written, and a *reading* is one way to understand all the cells of a column.
Where two readings fit, a reader never guesses: it names the option that settles the doubt.
"""
