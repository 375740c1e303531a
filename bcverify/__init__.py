"""Exactly proved safety bounds for discrete-time stochastic polynomial systems."""
