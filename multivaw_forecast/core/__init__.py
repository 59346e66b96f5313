"""What all other packages use: hierarchies, periods, checked values, limits and messages."""
