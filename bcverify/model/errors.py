"""The error with which every check of a proof says no."""


class Rejected(Exception):
    """A certificate does not prove its claim. The message names the condition or field."""
