"""A certificate of polynomials in words, formulas and code."""
