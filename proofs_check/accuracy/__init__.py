"""How far each float64 form is from the exact forecasts, on inputs that are hard for float64."""
