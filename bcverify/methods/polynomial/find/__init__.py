"""Which templates to try, and the solve of each."""
