"""The method `gaussian`: sums of normal tails, for linear systems with normal noise."""
