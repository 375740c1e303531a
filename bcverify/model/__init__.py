"""The problem in exact arithmetic: polynomials, noise, sets, the system and its operator P."""
