"""Polynomials and sets in floating point, for guesses that exact code then judges."""
