"""Conditions to a block semidefinite program, and a solution back to exact witnesses."""
