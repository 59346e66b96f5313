"""What every other room works with: hierarchies, periods, checked values, limits and messages."""
