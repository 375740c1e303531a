"""Block semidefinite program in, iterate out. Nothing that a solver says is trusted."""
