"""Where to cut an interval, when an enclosure on the whole of it is too loose."""

from flint import fmpq

from bcverify.model.interval import Interval


def middle(interval: Interval) -> fmpq:
    """The centre, or on a half-line a point whose distance from 0 grows with each cut."""
    low, high = interval.low, interval.high
    if low is not None and high is not None:
        return (low + high) / 2
    if low is not None:
        return max(4 * low, low + 1) if low >= 0 else fmpq(0)
    return fmpq(0) if high is None else -middle(-interval)


def halves(interval: Interval) -> list[Interval]:
    at = middle(interval)
    return [Interval(interval.low, at), Interval(at, interval.high)]
