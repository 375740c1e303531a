"""What a command must know of the search before loading it. This module imports nothing."""

SOLVERS = ("auto", "block", "cvxopt", "qics", "mosek")

PRELOAD = "bcverify.search.attempt"
"""What a worker should import while it waits for its first task."""
