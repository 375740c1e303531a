"""Prove or refute functions that came from elsewhere."""
