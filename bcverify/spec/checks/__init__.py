"""What must hold of a problem as a whole, once its sections are read."""
