"""Textbook control design on a plant's linearisation: operating point, LQR, PI and Kalman filter.

Everything here is in continuous time, and in units of the scales of the states and inputs. So
the LQR's weights follow Bryson's rule.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from .expressions import rounded_like
from .plant import Dice, Plant
from .simulation import Equations
from .system import System, Unfit


@dataclass(frozen=True)
class Linearisation:
    """x' = A x + B u + E load, about `point`, which holds the states and the inputs."""

    point: dict[str, float]
    A: np.ndarray
    B: np.ndarray
    E: np.ndarray


def linearise(plant: Plant, move: float = 0) -> Linearisation:
    """The plant at rest, found by Newton's method. `move` shifts the set point."""
    variables = plant.states | plant.inputs
    names, size = [*variables, "load"], len(plant.states)
    scales = np.array([*(variable.scale for variable in variables.values()), plant.load])
    point = np.array([*(variable.value for variable in variables.values()), 0], float)
    held = plant.watches[0].output if plant.inputs else None
    if held:
        point[names.index(held)] += move
    free = [index for index, name in enumerate(variables) if name != held]
    rates = {name: state.rate for name, state in plant.states.items()}
    equations = Equations(System(plant.parameters, rates, plant.define))

    def slope(at: np.ndarray) -> np.ndarray:
        sides = equations(dict(zip(names, at, strict=True)))
        return np.array(list(sides.values())) / scales[:size]

    for _ in range(30):
        with np.errstate(all="ignore"):
            steps = np.diag(1e-4 * scales)
            jacobian = np.array([slope(point + h) - slope(point - h) for h in steps]).T / 2e-4
        if not np.isfinite(jacobian).all():
            break
        if np.abs(slope(point)).max() < 1e-8 * np.abs(jacobian).max():
            rest = {k: rounded_like(point[i], scales[i], 3) for i, k in enumerate(variables)}
            if not all(v.domain[0] < rest[k] < v.domain[1] for k, v in variables.items()):
                break
            return Linearisation(rest, jacobian[:, :size], jacobian[:, size:-1], jacobian[:, -1])
        point[free] -= scales[free] * np.linalg.lstsq(jacobian[:, free], slope(point))[0]
    raise Unfit("there is no physical operating point")


def lqr(A: np.ndarray, B: np.ndarray, Q: np.ndarray, R: np.ndarray) -> np.ndarray:
    """The gain K of u = -K x. On the transposes, it is the transpose of a Kalman gain."""
    try:
        gain = np.linalg.solve(R, B.T @ linalg.solve_continuous_are(A, B, Q, R))
    except (np.linalg.LinAlgError, ValueError) as error:
        raise Unfit("the Riccati equation has no solution") from error
    return np.where(np.abs(gain) > 1e-3 * np.abs(gain).max(axis=1, keepdims=True), gain, 0)


def tune_pi(plant: Plant, model: Linearisation, dice: Dice) -> tuple[np.ndarray, float]:
    """The gain K and the reset rate r of u = -K x + integral, integral' = -r K x.

    The gain follows the scales. The rate is a cautious share of the one that best rejects a step
    in the load.
    """
    states, size = list(plant.states), len(plant.states)
    gain = np.zeros(model.B.T.shape)
    for row, name in enumerate(plant.inputs):
        state, sign = plant.pi[name]
        gain[row, states.index(state)] = sign * dice.between(0.7, 2)
    effort = np.hstack([-gain, np.eye(len(gain))])
    weight = effort.T @ effort + linalg.block_diag(gain.T @ gain, 0 * np.eye(len(gain)))

    def cost(rate: float) -> float:
        loop = pi_loop(model, gain, rate)
        if not is_stable(loop):
            return np.inf
        return np.trace(linalg.solve_continuous_lyapunov(loop.T, -weight)[size:, size:])

    fastest = np.abs(np.linalg.eigvals(model.A - model.B @ gain)).max()
    return gain, min(fastest * np.geomspace(0.003, 1, 16), key=cost) * dice.between(0.3, 0.8)


def pi_loop(model: Linearisation, gain: np.ndarray, rate: float) -> np.ndarray:
    """The closed loop's matrix, on the states and then the integrals."""
    return np.block([[model.A - model.B @ gain, model.B], [-rate * gain, 0 * np.eye(len(gain))]])


def is_stable(loop: np.ndarray) -> bool:
    poles = np.linalg.eigvals(loop)
    return bool(poles.real.max() < -1e-6 * np.abs(poles).max())


def steady_spread(loop: np.ndarray, intensities: np.ndarray) -> np.ndarray:
    """Each state's standard deviation in the long run, under independent white noises."""
    if not is_stable(loop):
        raise Unfit("the loop is unstable")
    padded = np.pad(intensities, (0, len(loop) - len(intensities)))
    return np.sqrt(np.abs(np.diag(linalg.solve_continuous_lyapunov(loop, -np.diag(padded**2)))))
