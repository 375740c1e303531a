"""YAML and expressions to a problem, with positions for errors."""
