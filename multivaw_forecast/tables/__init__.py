"""From a user's file or data frame to checked labels, numbers and dates.

`files` and `frames` give a `Table` of raw cells. `layout` takes it through a line of steps.
"""
