"""The constants of the search. None bears on soundness. Seconds are those of `sos.size`.

A *gain* is the natural logarithm of the factor by which a step is expected to cut the risk.
"""

from flint import fmpq

from bcverify.sos.candidate import Fineness

# The budget

BUDGET = 100.0
"""Seconds that a search may spend. Values that the user gave are tried whatever they cost."""
ONE_STATE_BUDGET = 22.0
BUDGET_WITH_TARGET = 480.0
"""It also serves a first proof of many parts, once the first of them has succeeded."""
THRIFT = ((1e-6, 0.4), (1e-4, 0.55))
"""Without a target, only this share of the budget is spent once the risk is below this level."""
LEAST_WORTH = 0.15
"""Without a target, a step must promise at least this gain for a whole budget's worth of it."""
CHARGES = {"no-bound": 0.75, "unverified": 1.8}
"""A hopeless solve ends early, and one that fails the check has stalled and been tried again."""
SLIGHT_RISK, SLIGHT_SECONDS = 1e-8, 6.0
"""Without a target, no task of more seconds than these is started below this risk."""
NEGLIGIBLE_RISK = 1e-10
"""About the least risk that double precision resolves. Below it only a bound of 1 is sought."""
CERTAINTY_BUDGET = 6.0
"""Seconds for which a bound of 1 is sought once the risk is negligible."""
WHOLE_BUDGET = 40.0
"""Seconds for a first certificate of the whole problem, when only a proof in parts is known.

With one state, or with such a certificate that has regions, a sixth of it is spent.
"""
FIRST_TAILS = 2.0
"""Up to these seconds, the family gaussian goes before all else."""
EARLY_STOP = 1.0
"""A solve of more seconds than this ends as soon as it meets the target."""
LARGE = 12.0
"""A task of more seconds than this gets every core, and is never started ahead of its turn."""
WORTH_FINISHING = 1.0
"""A task of fewer seconds than this runs on when it is no longer wanted: a new worker costs
more."""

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

LEAST_GAIN = 0.1
"""A step pays if it adds this much to the logarithm of the odds of staying safe."""
WORTH_OF_ELL = 0.35
"""A climb goes on with a c times longer chain only if that cut the risk by c to this power."""
AFTER_A_MISS = 0.02
FIRST_PROOF = 2.0
"""The gain to expect of a climb's first attempt."""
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

# Choosing between approaches

CATCH_UP = 2.0
"""An approach that lags is charged this factor for each step that it needs to draw level."""
OVERHEAD = 0.3
"""Seconds charged for opening an approach, so that a cheap climb is not interrupted."""
GAINS = {
    "gaussian": 1.75,
    "survey": 1.0,
    "region": 2.0,
    "pieces": 3.0,
    "starts": 2.0,
    "failures": 1.5,
}
LOOK_SECONDS = 0.05
CONSERVED_PROMISE = 0.7
"""Few systems conserve a quantity, so the gains of that climb are scaled by this."""
SURE_GAIN = 3.0
"""The gain to expect of a step without noise, which proves 1 or nothing."""
SURELY_UNSAFE = 0.97
"""If simulation puts the risk above this, a part gets only its first attempt."""
MANY_PARTS = 8
"""With more parts than this, one goes ahead to find the template that the others start from."""
PILOT_STEP = 0.05
"""Once its template would give a bound, its steps may take these seconds for each other part."""

# Simulation, regions and rules

RUNS, RECORDS = 200, 100
REACH = 2_500
"""Steps for which the runs of the whole problem are followed. A part's go an eighth as far."""
WIDTHS = (12.0, 5.0, 25.0, 2.0)
SURE_WIDTHS = (1.5, 3.0, 8.0, 1.1)
"""A region is this many times as wide as the runs' spread; without noise, the second list."""
ROOMY = 8.0
"""A side that cannot be this many spreads away, well short of the state set's, is left open."""
NARROW = 0.6
"""With noise, regions are tried if they keep at most this share of some side of the state set."""
CLEARANCE = 0.6
"""The share of the way from the runs to the state set's side that a region may take."""
TAILS = (1e-4, 1e-7, 1e-2)
"""The risk spent on confining unbounded noise."""
MOST_PIECES = 16
"""Up to this many pieces of X0 each get a part."""
MOST_CUTS, BLIND_CUTS = 24, 2
"""Cuts on one path, and those of them that may come before anything is proved."""
FEW_STATES = 8
"""With more states than this, a part that counts few failures is only projected."""
MOST_KEPT, MOST_KEPT_LINEAR = 5, 200
