"""A plant with a controller, noise and a load, written in discrete or continuous time."""

from math import ceil, floor, log10, sqrt

import numpy as np
from scipy import linalg

from . import design
from .expressions import deviation, linear, number, rounded
from .plant import POSITIVE, Dice, Plant
from .system import Noise, System, Unfit

UNLIMITED = 1e30
_MOST_STEPS = 1200
_SIMULATION_STEP = 0.2  # at most, in time constants of the fastest pole


class Loop:
    """A plant in closed loop. Its actuators have no limits yet.

    Each input `u` clips the definition `u_demand` to the parameters `u_min` and `u_max`. `point`
    is where the states and inputs rest, and `settling` the slowest time constant, in steps.
    """

    def __init__(self, plant: Plant, continuous: bool, dice: Dice) -> None:
        if continuous and plant.switches:
            raise Unfit("the simulation of continuous time needs a continuous drift")
        self.plant, self.continuous, self.dice = plant, continuous, dice
        self.model = design.linearise(plant)
        self.point = dict(self.model.point)
        self.scales = {name: v.scale for name, v in (plant.states | plant.inputs).items()}
        self.features: list[str] = []
        self.policies: list[dict[str, str]] = [{}]
        rates = {name: state.rate for name, state in plant.states.items()}
        self.system = System(dict(plant.parameters), rates)
        self.intensities: dict[str, float] = {}  # of the white noise on each state
        self.sensors: dict[str, float] = {}  # of the white noise on each measurement

        self._choose_gains()
        self._size_noise()
        poles = np.linalg.eigvals(self.matrix)
        observer = None
        if self.reset is None and plant.inputs and plant.sensors and dice.chance(0.35):
            observer = self._kalman_gain()
            poles = np.append(poles, np.linalg.eigvals(self.model.A - observer @ self._measured()))
        self._choose_step(poles)
        self._write_controller(observer)
        self._write_load()
        self._write_time()

    def _choose_gains(self) -> None:
        plant, model, dice = self.plant, self.model, self.dice
        self.gain, self.reset, self.matrix = np.zeros(model.B.T.shape), None, model.A
        if plant.pi and dice.chance(0.65):
            self.gain, self.reset = design.tune_pi(plant, model, dice)
            self.matrix = design.pi_loop(model, self.gain, self.reset)
            self.features.append("PI")
        elif plant.inputs:
            effort = dice.between(0.3, 3) * np.eye(len(plant.inputs))
            self.gain = design.lqr(model.A, model.B, np.eye(len(model.A)), effort)
            self.matrix = model.A - model.B @ self.gain
            self.features.append("LQR")

    def _size_noise(self) -> None:
        """Noise that keeps the liveliest state at a tenth to a third of its scale."""
        states = self.plant.states
        weights = np.array([self.dice.between(0.5, 2) if s.noisy else 0 for s in states.values()])
        spread = design.steady_spread(self.matrix, weights)[: len(states)]
        factor = self.dice.between(0.1, 0.33) / spread.max()
        self.spread, self.weights = factor * spread, factor * weights
        for name, weight in zip(states, self.weights, strict=True):
            if weight:
                self.intensities[name] = weight * self.scales[name]

    def _measured(self) -> np.ndarray:
        states = list(self.plant.states)
        return np.eye(len(states))[[states.index(name) for name in self.plant.sensors]]

    def _kalman_gain(self) -> np.ndarray:
        measured, fastest = self._measured(), np.abs(np.linalg.eigvals(self.matrix)).max()
        errors = self.dice.between(0.15, 0.5) * (measured @ self.spread) / sqrt(fastest)
        for name, error in zip(self.plant.sensors, errors, strict=True):
            self.sensors[name] = error * self.scales[name]
        self.features.append("observer")
        process = np.diag(self.weights**2)
        return design.lqr(self.model.A.T, measured.T, process, np.diag(errors**2)).T

    def _choose_step(self, poles: np.ndarray) -> None:
        """A round step that resolves the fastest pole, and a horizon that shows the slowest."""
        if poles.real.max() >= 0:
            raise Unfit("the loop is unstable")
        fastest = np.abs(np.append(poles, np.linalg.eigvals(self.model.A))).max()
        if self.continuous:
            step = _SIMULATION_STEP / fastest
        else:
            keeps_damping = 0.6 * (-poles.real / np.abs(poles) ** 2).min()
            step = min(self.dice.between(0.15, 0.6) / fastest, keeps_damping)
        unit = 10.0 ** floor(log10(step))
        self.step = rounded(unit * max(k for k in (1, 1.5, 2, 2.5, 4, 5, 8) if k <= step / unit))
        self.settling = 1 / (-poles.real.max() * self.step)
        wanted = self.dice.between(100, 600) if self.continuous else self.dice.between(30, 1000)
        steps = max(wanted, 3 * self.settling)
        self.steps = ceil(steps / 10) * 10 if steps < 200 else ceil(steps / 50) * 50
        if self.steps > _MOST_STEPS:
            raise Unfit("the loop is too stiff")

    def _combination(self, row: np.ndarray, unit: float, terms: dict[str, str]) -> dict[str, float]:
        """A row of a scaled matrix in natural units, as the coefficient of each variable's term."""
        return {
            term: rounded(entry * unit / self.scales[name], 4) if abs(entry) > 1e-9 else 0
            for entry, (name, term) in zip(row, terms.items(), strict=True)
        }

    def _readings(self, names: list[str]) -> dict[str, str]:
        """Each state's measured deviation. In discrete time, it carries the sensor's noise."""
        readings = {name: deviation(name, self.point[name]) for name in names}
        for name, intensity in self.sensors.items():
            if not self.continuous:
                self.system.noise[f"n_{name}"] = Noise(rounded(intensity / sqrt(self.step), 2))
                readings[name] = f"({readings[name].strip('()')} + n_{name})"
            self.features.append("sensor noise")
        return readings

    def _write_controller(self, observer: np.ndarray | None) -> None:
        plant, system, dice = self.plant, self.system, self.dice
        if observer is None and plant.inputs and not self.continuous and dice.chance(0.5):
            for name, column, spread in zip(plant.states, self.gain.T, self.spread, strict=True):
                if column.any() and name in (plant.sensors or plant.states):
                    error = dice.between(0.05, 0.3) * spread * self.scales[name]
                    self.sensors[name] = error * sqrt(self.step)
        known = self._readings(list(plant.states))
        if observer is not None:
            known = self._write_observer(observer, known)
        flaw = dice.pick(["dead zone", "lost packets", *[None] * 14])
        for name, row in zip(plant.inputs, self.gain, strict=True):
            rest, scale = self.point[name], self.scales[name]
            feedback = linear(self._combination(-row, scale, known))
            if self.reset:
                integral = f"{name}_integral"
                system.dynamics[integral] = f"{rounded(self.reset)}*{name}_feedback"
                self.point[integral] = rest
            system.define[f"{name}_feedback"] = feedback
            demand = f"{name}_feedback"
            if flaw == "dead zone":
                width = rounded(dice.between(0.1, 0.5) * scale * np.abs(row * self.spread).max(), 2)
                demand = f"{demand} - clip({demand}, -{width}, {width})"
                self.features.append("switch")
            elif flaw == "lost packets" and not self.continuous:
                system.noise["delivered"] = Noise(
                    rounded(1 - dice.between(0.02, 0.2), 2), "bernoulli"
                )
                demand = f"delivered*{demand}"
                self.features.append("switch")
            if self.reset:
                demand = f"{integral} + {demand}"
            elif rest:
                demand = f"{number(rest)} + {demand}"
            system.define[f"{name}_demand"] = demand
            system.define[name] = f"clip({name}_demand, {name}_min, {name}_max)"
            system.parameters |= {f"{name}_min": -UNLIMITED, f"{name}_max": UNLIMITED}
        system.define |= plant.define

    def _write_observer(self, gain: np.ndarray, readings: dict[str, str]) -> dict[str, str]:
        """Adds a state that estimates each state's deviation, and returns their names."""
        plant, system = self.plant, self.system
        estimates = {name: f"{name}_est" for name in plant.states}
        efforts = {name: deviation(name, self.point[name]) for name in plant.inputs}
        surprises = {name: f"{name}_surprise" for name in plant.sensors}
        for name, surprise in surprises.items():
            system.define[surprise] = f"{readings[name]} - {estimates[name]}"
        for row, (name, estimate) in enumerate(estimates.items()):
            scale = self.scales[name]
            correction = self._combination(gain[row], scale, surprises)
            system.dynamics[estimate] = linear(
                self._combination(self.model.A[row], scale, estimates)
                | self._combination(self.model.B[row], scale, efforts)
                | correction
            )
            self.point[estimate] = 0.0
            if self.continuous and any(correction.values()):
                system.diffusion[estimate] = {
                    f"n_{sensor}": rounded(correction[surprise] * self.sensors[sensor], 4)
                    for sensor, surprise in surprises.items()
                }
        return estimates

    def _write_load(self) -> None:
        """The load is a bounded disturbance, a slow random drift, white noise, or absent."""
        plant, system, dice = self.plant, self.system, self.dice
        form = dice.pick(["bounded", "bounded", "drifting", "drifting", "white", *[None] * 7])
        if not plant.load or form is None or (form == "white" and self.continuous):
            for texts in (system.define, system.dynamics):
                texts |= {name: text.replace(" + load", "") for name, text in texts.items()}
            return
        size = self._load_size()
        if form == "bounded":
            system.disturbances["load"] = (-size, size)
            self.policies = [{"load": text} for text in (f"{size}", f"-{size}", self._pump(size))]
            self.features.append("disturbance")
        elif form == "white":
            system.noise["load"] = Noise(rounded(2 * size, 2))
        else:
            memory = rounded(self.step * max(5, self.settling * dice.between(0.3, 1.5)), 2)
            system.dynamics["load"] = f"-load/{number(memory)}"
            self.intensities["load"] = size / 2 * sqrt(2 / memory)
            self.point["load"] = 0.0

    def _load_size(self) -> float:
        """A load that moves the states about as far as the noise does, up to the plant's own."""
        push = np.pad(self.model.E, (0, len(self.matrix) - len(self.model.E)))
        tick = linalg.expm(self.matrix * self.step)
        reach = np.zeros(len(push))
        for _ in range(self.steps):
            reach += np.abs(push) * self.step
            push = tick @ push
        share = self.dice.between(0.5, 2) / (reach[: len(self.spread)] / self.spread).max()
        return rounded(self.plant.load * min(1, share), 2)

    def _pump(self, size: float) -> str:
        """The policy that always adds to the energy of the first watched state's response."""
        names = [name for name in self.system.dynamics if not name.endswith("_est")]
        weight = np.diag([float(name == self.plant.watches[0].output) for name in names])
        energy = linalg.solve_continuous_lyapunov(self.matrix.T, -weight)
        row = self.model.E @ energy[: len(self.model.E)]
        terms = {k.removesuffix("_integral"): deviation(k, self.point[k]) for k in names}
        return f"{size}*sign({linear(self._combination(row / np.abs(row).max(), 1, terms))})"

    def _write_time(self) -> None:
        """Adds the process noise, and in discrete time turns derivatives into next values."""
        plant, system, dice = self.plant, self.system, self.dice
        if plant.is_population or dice.chance(0.3):
            positive = [k for k, state in plant.states.items() if state.domain == POSITIVE]
            system.proportional = tuple(k for k in positive if k in self.intensities)
        for name in system.proportional:
            self.intensities[name] /= self.point[name]
            self.features.append("multiplicative noise")
        if self.continuous:
            system.step = self.step
            for name, intensity in self.intensities.items():
                system.diffusion[name] = {f"w_{name}": rounded(intensity, 2)}
            return
        system.parameters["dt"] = self.step
        for name, term in plant.switches.items():
            system.dynamics[name] += f" {term}"
            self.features.append("switch")
        system.dynamics = {name: f"{name} + dt*({rate})" for name, rate in system.dynamics.items()}
        if plant.is_linear and not plant.switches and len(plant.states) <= 8 and dice.chance(0.5):
            self._sample_exactly()
        is_uniform = dice.chance(0.15)
        for name, intensity in self.intensities.items():
            spread = intensity * sqrt(self.step)
            if is_uniform:
                system.noise[f"w_{name}"] = Noise(rounded(sqrt(3) * spread, 2), "uniform")
                self.features.append("uniform noise")
            else:
                system.noise[f"w_{name}"] = Noise(rounded(spread, 2))
            factor = f"{name}*" if name in system.proportional else ""
            system.dynamics[name] += f" + {factor}w_{name}"

    def _sample_exactly(self) -> None:
        """Replaces Euler's step of a linear plant by the matrices of a zero-order hold."""
        plant, system, model = self.plant, self.system, self.model
        terms = {name: name for name in plant.states | plant.inputs}
        rows = np.hstack([model.A, model.B])
        if "load" in system.dynamics | system.noise | system.disturbances:
            terms["load"], self.scales["load"] = "load", plant.load
            rows = np.column_stack([rows, model.E])
        hold = linalg.expm(self.step * np.pad(rows, ((0, len(terms) - len(rows)), (0, 0))))
        for name, row in zip(plant.states, hold, strict=False):
            kept = np.where(np.abs(row) > 1e-6, row, 0)
            system.dynamics[name] = linear(self._combination(kept, self.scales[name], terms))
