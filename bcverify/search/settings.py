"""The constants of the search. None bears on soundness. Seconds are estimates, never measured.

A *gain* is the natural logarithm of the factor by which a step is expected to cut the risk.
"""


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
"""Factors on a cost. With no bound a solve ends early; one that fails the check is tried again."""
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
LARGE = 12.0
"""A task of more seconds than this gets every core, and is never started ahead of its turn."""
WORTH_FINISHING = 1.0
"""A task of fewer seconds than this runs on when it is no longer wanted: a new worker costs
more."""

# Choosing between approaches

LEAST_GAIN = 0.1
"""A step pays if it gains this much."""
AFTER_A_MISS = 0.02
"""The gain to expect of a kind of step that has just failed to pay."""
FIRST_PROOF = 2.0
"""The gain to expect of a prover's first attempt."""
CATCH_UP = 2.0
"""An approach that lags is charged this factor for each step that it needs to draw level."""
OVERHEAD = 0.3
"""Seconds charged for adding an approach, so that a run of cheap tasks is not interrupted."""
GAINS = {
    "confinement": 3.0,
    "survey": 1.0,
    "region": 2.0,
    "pieces": 3.0,
    "starts": 2.0,
    "failures": 1.5,
}
"""The gain to expect of a survey, and of each rule."""
SURELY_UNSAFE = 0.97
"""If simulation puts the risk above this, a part gets only its first attempt."""
MANY_PARTS = 8
"""With more parts than this, one goes ahead to find the candidate that the others start from."""
SECONDS_PER_WAITING_PART = 0.05
"""Once its candidate would give a bound, its steps may take these seconds for each other part."""

# Simulation, regions and rules

RUNS, RECORDS = 200, 100
SURVEY_SECONDS, SURVEY_STEPS = 0.05, 2_500
"""The cost of a survey, and its steps for the whole problem. A part's go an eighth as far."""
WIDTHS = (12.0, 5.0, 25.0, 2.0)
DETERMINISTIC_WIDTHS = (1.5, 3.0, 8.0, 1.1)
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
MOST_KEPT, MOST_KEPT_IF_SCALABLE = 5, 200
"""The most variables that a projection keeps."""
