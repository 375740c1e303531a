"""A checked result in words, and as text, LaTeX or Python."""
