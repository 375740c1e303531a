"""Which candidates to try, and where they run."""
