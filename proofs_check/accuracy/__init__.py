"""How far each float64 form is from mpmath, on inputs that are hard to compute with."""
