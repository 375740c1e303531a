"""The method of polynomial barrier functions, found by sum-of-squares programming."""
