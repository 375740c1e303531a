"""How fast a system in continuous time moves, judged at a few of its starts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bcverify.numeric.floats import Array
from bcverify.simulation.dynamics import FlowEquations

_MOST_DIRECTIONS = 32
_NUDGE, _NEGLIGIBLE = 1e-5, 1e-8


@dataclass(frozen=True)
class Rates:
    """How fast a system moves.

    `stiffest` is the largest eigenvalue's size. `lively` is the fastest rate that a step must
    resolve: quicker ones only decay, and can be stepped over. A rate may be 0.
    """

    stiffest: float
    lively: float
    fastest: float
    slowest: float


@np.errstate(all="ignore")
def rates_at(field: FlowEquations, points: Array, lengths: Array) -> Rates:
    """`lengths` are how far each variable has to go. They give a rate where no eigenvalue does."""
    calm = np.zeros((len(field.disturbances), 1))
    slopes = np.maximum(*(abs(field.drift(points, calm + d)) for d in (-1, 1)))
    variances = field.diffusion.by_row @ field.diffusion.entries(points, calm) ** 2
    ways = np.maximum(lengths, abs(points))
    travel, spread = (
        np.nan_to_num(r, posinf=0).max(axis=1) for r in (slopes / ways, variances / ways**2)
    )
    spectra = [_eigenvalues(field, x[:, None], calm) for x in points.T]
    least = _NEGLIGIBLE * max(abs(own).max() for own in spectra)
    modes = [abs(own)[abs(own) > least] for own in spectra]
    neutral = any(len(kept) < len(own) for kept, own in zip(modes, spectra, strict=True))
    drifts = np.maximum(travel, spread)
    drifts = drifts[drifts > least] if neutral else drifts[:0]
    slow = drifts.min() if drifts.size else max(own.min() if own.size else 0 for own in modes)
    turning = max(np.maximum(abs(own.imag), own.real).max() for own in spectra)
    every = np.hstack([*modes, drifts, field.rates])
    slowest = every.min() if every.size else 0
    fastest = max(every.max(initial=0), spread.max())
    return Rates(
        *map(float, (np.hstack(modes).max(initial=0), max(slow, turning), fastest, slowest))
    )


def _eigenvalues(field: FlowEquations, x: Array, calm: Array) -> NDArray[np.complex128]:
    """Of the Jacobian; in many variables, of its part in a Krylov space, which has the extremes."""
    nudge = _NUDGE * max(abs(x).max(), 1)

    def along(directions: Array) -> Array:
        """The smaller of two differences, since one may span a guard's border."""
        a, b, c, d = (field.drift(x + k * nudge * directions, calm) for k in (-2, -1, 1, 2))
        left, right = np.nan_to_num(b - a, nan=np.inf), np.nan_to_num(d - c, nan=np.inf)
        smaller = np.where(abs(left).sum(axis=0) < abs(right).sum(axis=0), left, right)
        return np.where(abs(smaller) < 1e150, smaller / nudge, 0)

    basis = np.eye(len(x), min(len(x), _MOST_DIRECTIONS))
    if len(x) > _MOST_DIRECTIONS:
        rng, image = np.random.default_rng(0), np.zeros_like(x)
        for j in range(_MOST_DIRECTIONS):
            v = image + _NEGLIGIBLE * (abs(image).max() or 1) * rng.standard_normal(x.shape)
            for _ in range(2):
                v -= basis[:, :j] @ (basis[:, :j].T @ v)
            basis[:, j : j + 1] = v / np.linalg.norm(v)
            image = along(basis[:, j : j + 1])
    return np.linalg.eigvals(basis.T @ along(basis)).astype(complex)
