"""The constants of the block method."""

from dataclasses import dataclass

MAX_ROOT_ENTRIES = 6e7
"""Past this size, a constraint's scaled map costs more time and memory to form than it is worth."""


@dataclass(frozen=True)
class Tuning:
    primal_start: float = 30.0
    """X starts as this multiple of I. S starts as I, and ρ stays near μ / primal_start, so this is
    also the size to which Gram matrices settle where the objective leaves them free."""
    step: float = 0.9
    """The share of the way to the boundary that a step takes."""
    correctors: int = 3
    """The most extra corrections of a direction, where factoring costs far more than they do."""
    long_step: float = 0.85
    ambition: float = 0.25
    least_lengthening: float = 0.02
    """Below a long step, one aims this much further, and is kept if it gains at least this."""
    spread: float = 10.0
    """The factor by which it lets X S stray from μ I."""
    boldness: float = 0.4
    """With these correctors, a feasible point aims at this share of Mehrotra's μ."""
    recentring: float = 0.5
    """The least share of μ to aim at when the objective is settled but no point is usable."""
    margin_weight: float = 0.3
    """The barrier weight of a margin, per row of its constraint's Gram matrices."""
    margin_cushion: float = 2.0
    """A margin is held at this multiple of what the last step's rounding errors would need."""
    margin_memory: float = 0.3
    """The most by which that floor may fall in one iteration."""
    dearest_margin: float = 0.003
    """No floor may add more than this to the objective: a dearer one would derail the solve."""

    relative_gap: float = 1e-2
    """Stop when the objective is known to this share of the risk (or of the bound, if smaller)."""
    visible_gap: float = 3e-4
    """But not with a wider gap than this, which would show in the digits that are printed."""
    absolute_gap: float = 1e-13
    price_gap: float = 0.3
    """Stop when the gap is this share of what the margins cost: no further step can pay."""
    useless_gap: float = 1e-5
    """Stop when the optimal risk is known to be within this of 1."""
    growth: float = 4.0
    """The dual bound holds for Gram matrices of up to this multiple of the present trace."""

    defect: float = 0.1
    """The share of a margin, or of the present residual, that a step's own error may take."""
    dual_error: float = 1e-4
    """The share of the gap that a step's error in the dual equation may take before QR is used."""
    sound_growth: float = 1e5
    """A row that magnifies rounding errors by more than this is replaced by a combination."""
    growth_per_row: float = 120.0
    """Or by more than this times the number of rows: in small constraints accuracy is cheap."""
    first_growth: float = 10.0
    """The first combination costs the most, so it waits for this multiple of that limit."""
    refinements: int = 3
    """The most rounds of iterative refinement for one direction."""
    contraction: float = 0.3
    """Refinement ends when the error falls by less than this."""

    iterations: int = 120
    progress: float = 0.01
    """Progress is a fall of the objective by this share."""
    patience: int = 8
    """Iterations without progress, after the first usable point."""
    final_patience: int = 2
    """The same, once the gap shows that little more progress is possible."""
    blind_patience: int = 15
    """Iterations without a smaller gap, before the first usable point."""
    short_step: float = 0.03
    short_steps: int = 5
    """This many short steps in a row are a stall."""
    rise: float = 1.2
    """Before the first usable point, an objective that rises by this factor renews all patience."""
    kept: int = 4
    """How many of the last usable points to hand to the exact check."""

    stack_entries: int = 150_000
    """Constraints of one pattern are stacked up to this many entries of Schur complement. Threads
    pay only when one constraint alone has more: on smaller arrays they wait for each other."""
    batch_entries: int = 20_000
    """Within a stack they are factored in batches of this many, which stay in the cache."""
