"""Which rule or method to try next, and why a search stopped."""
