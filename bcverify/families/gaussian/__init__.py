"""The family `gaussian`: sums of normal tails, for linear systems with normal noise."""
