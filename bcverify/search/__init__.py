"""Which rule or candidate to try next, and why a search stopped."""
