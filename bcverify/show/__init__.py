"""A checked certificate as text, LaTeX or Python."""
