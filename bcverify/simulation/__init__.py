"""Runs of a problem in floating point. They guide a search and test a bound, and prove nothing."""
