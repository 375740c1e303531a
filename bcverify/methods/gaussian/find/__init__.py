"""The choices of a `gaussian` certificate, made in floating point."""
