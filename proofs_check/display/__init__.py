"""Tables and figures, in one look for every source of evidence."""
