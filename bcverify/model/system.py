"""The system x' = f(x, w) and its operator P B (x) = E[B(f(x, w))]."""

from dataclasses import dataclass
from functools import cached_property

from bcverify.model.distributions import Distribution, MissingMomentError
from bcverify.model.enclosure import enclose
from bcverify.model.limits import require_expandable
from bcverify.model.noise import Noise
from bcverify.model.polynomial import Polynomial, compose, replace_powers, ring
from bcverify.model.sets import Box


@dataclass(frozen=True)
class System:
    """`dynamics` are polynomials in the state variables followed by the noise variables."""

    variables: tuple[str, ...]
    noise: tuple[Noise, ...]
    dynamics: tuple[Polynomial, ...]

    @property
    def noise_names(self) -> tuple[str, ...]:
        return tuple(name for noise in self.noise for name in noise.names)

    @cached_property
    def draws(self) -> tuple[Distribution, ...]:
        """The independent scalar draws of one step, one per noise variable."""
        return tuple(draw for noise in self.noise for draw in noise.draws())

    @cached_property
    def step(self) -> tuple[Polynomial, ...]:
        """The dynamics in the state variables and the draws. A draw that cannot vary is gone."""
        n = len(self.variables)
        gens = ring(n + len(self.draws)).gens()
        draws = [
            0 * w + draw.moment(1) if draw.support().is_point else w
            for w, draw in zip(gens[n:], self.draws, strict=True)
        ]
        images = list(gens[:n])
        for noise in self.noise:
            images += noise.values(draws[len(images) - n :][: len(noise.names)])
        return tuple(compose(f, images) for f in self.dynamics)

    @property
    def is_deterministic(self) -> bool:
        return all(power <= 0 for f in self.step for power in f.degrees()[len(self.variables) :])

    def expect(self, function: Polynomial) -> Polynomial:
        """P function."""
        n, result = len(self.variables), compose(function, self.step)
        for i, (name, draw) in enumerate(zip(self.noise_names, self.draws, strict=True), n):
            power = int(result.degrees()[i])
            if power <= 0:
                continue
            try:
                bits = power * (draw.moment(1).height_bits() + draw.moment(2).height_bits())
                require_expandable(power, len(result), bits)
                result = replace_powers(result, i, draw.moment)
            except MissingMomentError as error:
                raise MissingMomentError(f"noise {name}: {error}") from None
        return result.project_to_context(ring(n))

    def image(self, box: Box) -> Box:
        """A box that holds the next state, with probability 1, from every state of `box`."""
        domain = box + tuple(draw.support() for draw in self.draws)
        return tuple(enclose(f, domain) for f in self.step)
