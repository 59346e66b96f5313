"""Results that the paper does not state, and nearby statements that are false."""
