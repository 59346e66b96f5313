"""Where the cases come from: strategies, adaptive opponents and worst-case search."""
