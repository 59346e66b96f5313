"""The building blocks of everything that learns one period at a time.

These words are used here and in the packages that build on this one:

- A *node* is any series of the hierarchy. A *leaf* is one that is no sum of others, and the rest
  are *totals*.
- A *slot* is a place in a season, such as Saturday in a week. A *cycle* is one pass through all the
  slots, such as one week.
- A leaf is *live* from its first value until it has ended, and *open* in a period if it is live and
  not closed at that hour or day.
- A running mean with the *memory* 0.95 keeps that share of its past in each period.
- A *path* is a learner's forecasts of the next several periods. Its *origin* is when it was made.
"""
