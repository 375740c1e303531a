"""The constants of the climbs. None bears on soundness."""

from flint import fmpq

from .template import Fineness

# The ladders of a climb

DEGREES = tuple(range(2, 22, 2))
ELLS = (1, 2, 3, 5, 8, 13, 21, 34)
SHORT_HORIZON = 100
"""Up to this horizon, the ladder for ℓ ends in a fully time-varying certificate."""
LONG_HORIZON = 1_000
"""Past this many steps, a climb that proves nothing also tries unbounded time."""
INTERVALS = (1, 2, 4, 8, 16)
TIME_DEGREES = (3,)
"""The ladders for ℓ and k in continuous time."""
BETAS = {
    "kibc2": (fmpq(1), fmpq(1, 4), fmpq(1, 16), fmpq(1, 128), fmpq(4)),
    "invariant": (fmpq(9, 10), fmpq(99, 100), fmpq(1, 2), fmpq(1, 50), fmpq(999, 1000)),
}
RATES = (0.3, 3.0, 0.03, 30.0)
"""β for `invariant` in continuous time, over the system's slowest time scale."""
DECAYS = (1e-6, 1e-11, 1e-3, 1e-2)
"""What `decay` tries for β^T."""
FINENESS = (
    Fineness(fmpq(1, 30), degree=1, cuts=0, variables=4),
    Fineness(fmpq(1, 50), degree=5, cuts=1, variables=4),
    Fineness(fmpq(1, 500), degree=5, cuts=2, variables=5),
    Fineness(fmpq(1, 5_000), degree=5, cuts=4, variables=6),
)
ONE_STATE_FINENESS = tuple(
    Fineness(fmpq(1, parts), degree=1, cuts=cuts)
    for parts, cuts in ((100, 2), (500, 4), (4_000, 6))
)
"""With one state, more modes cost less than a curved band does."""
CHEAP_COVER = (3.0, 0.3)
"""A cover of X \\ Xu asks less than X does. It is used if it adds at most this many seconds: at
first, and when a climb goes up a degree."""

# Climbing

WORTH_OF_ELL = 0.35
"""A climb goes on with a c times longer chain only if that cut the risk by c to this power."""
FIRST_GAINS = {
    "degree": 3.0,
    "ell": 1.0,
    "fineness": 1.0,
    "opened": 1.2,
    "shorter": 1.0,
    "plain": 0.1,
    "forever": 3.0,
}
"""The gain to expect of a ladder before it has been tried. Others start as after a miss."""
BRISK_GAIN = 1.0
"""While a degree gains this much, an idle worker starts on the one after it."""
PROBE_GAIN, PROBE_SHARE = 0.5, 0.2
"""A step with this gain goes before a large one of its climb, if it costs only this share of it."""
SWEEP_GAIN = 0.5
DEGREE_PATIENCE = 2
UNPROVED_RUNGS = 7
RUNGS_WITH_VARIANTS = 3
DOUBT = 1.4
"""Each attempt that proves nothing divides a climb's expected gain by this."""
TIGHT = fmpq(999, 1000)
"""Past this bound, optional variants are not worth their cost."""
TINY_SLACK = 1e-7
"""A smaller slack per step may be rounding alone, which unbounded time does not pay for."""
EARLY_STOP = 1.0
"""A solve of more seconds than this ends as soon as it meets the target."""
CONSERVED_PROMISE = 0.7
"""Few systems conserve a quantity, so the gains of that climb are scaled by this."""
