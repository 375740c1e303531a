"""The one error for bad input."""

from bcverify.spec.quoting import label


class InputError(Exception):
    """Bad input: the file or option it came from, the place in it, and the cause with its fix."""

    def __init__(self, source: str, place: str, cause: str) -> None:
        super().__init__(source, place, cause)
        self.source, self.place, self.cause = source, place, cause

    def __str__(self) -> str:
        return ": ".join(part for part in (label(self.source), self.place, self.cause) if part)


def fault(cause: str) -> InputError:
    """An error without a place, for code whose caller knows the place."""
    return InputError("", "", cause)
