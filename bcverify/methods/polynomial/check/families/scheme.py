"""The language in which a family states its functions, its conditions and its risk.

Besides its own conditions, every family asks that each function be ≥ 0 on the state set and
wherever a run can land, and ≥ 1 wherever a run fails; `obligations` adds those. A run is
*alive* while it is in X, outside Xu and outside the goal. In the proofs, τ is the first time at
which it is not, and Ville's inequality says that a nonnegative supermartingale M reaches 1 with
probability at most E[M_0].

A condition with one P holds in every mode and for every disturbance (`modes`). A disturbance
is fixed before the step's noise is drawn, so the condition bounds the mean given the past.

To show that a run arrives, with no deadline, each repeating condition must fall by ε > 0. The
supermartingale then loses ε at each live step and stays ≥ 0, so E[τ] is finite.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from flint import fmpq

from bcverify.model.errors import Rejected
from bcverify.model.limits import MAX_COEFFICIENT_BITS, MAX_ELL, MAX_K, require_at_most
from bcverify.model.problem import Horizon
from bcverify.model.traits import Trait, Traits

ONE = fmpq(1)
GAMMA = "gamma"
SLACK = "s"
FALL = fmpq(1, 10**30)
"""ε. Any value above 0 will do, and this one is lost in the room that a witness has anyway."""

Weights = Mapping[str, fmpq]


def function_name(i: int) -> str:
    return f"B_{i}"


class Role(Enum):
    """The place of a condition in a proof, which also says where it must hold."""

    INITIAL = "initial"  # on X0
    STEP = "step"  # where a run is alive, used once in a run
    DRIFT = "drift"  # the same, bounds the growth between two uses of a repeating condition
    REPEAT = "repeat"  # the same, used again and again
    CLOSE = "close"  # the same, at the end of an interval of continuous time


@dataclass(frozen=True)
class Condition:
    """P^steps B_index ≤ Σ weight · name - fall, over the functions and constants in `bound`.

    In continuous time the generator L stands in place of P.
    """

    role: Role
    index: int
    steps: int
    bound: Weights
    fall: fmpq = field(default_factory=fmpq)

    @property
    def function(self) -> str:
        return function_name(self.index)

    @property
    def name(self) -> str:
        return f"{self.role.value} {self.function}"


@dataclass(frozen=True)
class Scheme:
    """A family's conditions and risk, for one shape and horizon.

    If the conditions hold with constants ≥ 0, a run fails with probability ≤ Σ risk · constant.
    `paper_risk` is the same for the published formula. `starts_unchecked` says that no function
    sees time 0, so that X0 and Xu must be shown to be disjoint. `floor` is a function and a level
    that it must reach wherever a run is alive.
    """

    conditions: Sequence[Condition]
    risk: Weights
    paper_risk: Weights | None = None
    starts_unchecked: bool = False
    floor: tuple[str, fmpq] | None = None

    @property
    def functions(self) -> list[str]:
        return [function_name(i) for i in sorted({c.index for c in self.conditions})]

    @property
    def constants(self) -> list[str]:
        return list(self.risk)


@dataclass(frozen=True)
class Shape:
    """What is fixed before the search for functions: α_0..α_(ℓ-1) and β_1..β_(k-1)."""

    ell: int = 0
    k: int = 1
    alpha: tuple[fmpq, ...] = ()
    beta: tuple[fmpq, ...] = ()

    def products(self) -> list[fmpq]:
        """A_0..A_ℓ, with A_t = α_0 ⋯ α_(t-1)."""
        products = [ONE]
        for alpha in self.alpha:
            products.append(products[-1] * alpha)
            require_at_most(products[-1].height_bits(), MAX_COEFFICIENT_BITS, "the bits of Π alpha")
        return products


@dataclass(frozen=True)
class Family:
    """A named form of certificate.

    `keys` are the fields of `Shape` that it uses; the others keep their defaults. `covers` are the
    traits that its proof covers.
    """

    name: str
    keys: tuple[str, ...]
    state: Callable[[Shape, Any, Traits], Scheme]
    covers: Traits
    least_ell: int = 0
    takes_regions: bool = False
    beta_count: Callable[[int], int] = lambda k: k - 1

    def counts(self, ell: int, k: int) -> dict[str, int]:
        """How many α and β it takes."""
        sizes = {"alpha": ell, "beta": self.beta_count(k)}
        return {key: size if key in self.keys else 0 for key, size in sizes.items()}

    def title(self, degree: int, shape: Shape, has_regions: bool) -> str:
        """As in "chain, degree 4, ell 2, k 1"."""
        sizes = {"ell": shape.ell, "k": shape.k}
        shown = [f"{key} {size}" for key, size in sizes.items() if key in self.keys and size]
        title = ", ".join([self.name, f"degree {degree}", *shown])
        return f"{title}, regions" if has_regions else title

    def scheme(self, shape: Shape, horizon: Horizon, traits: Traits = frozenset()) -> Scheme:
        require_at_most(shape.ell, MAX_ELL, "ell")
        require_at_most(shape.k, MAX_K, "k")
        for key, value, least in (("ell", shape.ell, self.least_ell), ("k", shape.k, 1)):
            if value < least or (key not in self.keys and value != least):
                rule = "at least" if key in self.keys else "exactly"
                raise Rejected(f"{key}: {self.name} needs {rule} {least}, not {value}")
        counts = self.counts(shape.ell, shape.k)
        for key, values in (("alpha", shape.alpha), ("beta", shape.beta)):
            if len(values) != counts[key]:
                raise Rejected(f"{key}: {self.name} takes {counts[key]} here, not {len(values)}")
            if any(value <= 0 for value in values):
                raise Rejected(f"{key}: every value must be above 0")
        return self.state(shape, horizon, traits)


def interpolate(shape: Shape) -> list[Condition]:
    """B_0 ≤ γ on X0, and P B_(i+1) ≤ α_i B_i for i < ℓ."""
    steps = [
        Condition(Role.STEP, i + 1, 1, {function_name(i): a}) for i, a in enumerate(shape.alpha)
    ]
    return [Condition(Role.INITIAL, 0, 0, {GAMMA: ONE}), *steps]


def repeat(
    pairs: Sequence[tuple[int, int]],
    steps: int,
    first: int,
    horizon: int | None,
    traits: Traits = frozenset(),
) -> tuple[list[Condition], Weights]:
    """P^steps B_j ≤ B_i + s for each pair (i, j), and what the slack s adds to the risk.

    One of these conditions is used for each time from `first` to the horizon, and each use adds s.
    Unbounded time allows no slack, and conditions that are never used are left out.
    """
    if horizon is not None and horizon < first:
        return [], {}
    slack = {} if horizon is None else {SLACK: ONE}
    cost = {} if horizon is None else {SLACK: fmpq(horizon - first + 1)}
    return [
        Condition(Role.REPEAT, j, steps, {function_name(i): ONE} | slack, fall(traits))
        for i, j in pairs
    ], cost


def fall(traits: Traits) -> fmpq:
    return FALL if Trait.EVENTUALLY in traits else fmpq(0)
