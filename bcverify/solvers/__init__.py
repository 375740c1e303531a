"""Block semidefinite program in, iterate out. Nothing that a solver says is trusted."""

SOLVERS = ("auto", "block", "cvxopt", "qics", "mosek")
"""The values of --solver. They stand here so that a command can list them and load none."""
