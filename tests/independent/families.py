"""The section "Families" of the format page."""

from collections import namedtuple
from fractions import Fraction
from math import prod

from tests.independent.algebra import number, require
from tests.independent.intervals import point
from tests.independent.smooth import Smooth

# P^steps B_left <= constant + the sum of weight * B_i over the pairs (i, weight) of `right`.
Condition = namedtuple("Condition", "role left steps right constant")
# `floor` is the level that the last function must reach where a run is alive.
Family = namedtuple("Family", "conditions risk paper_risk floor", defaults=[None, None])


def require_shape(problem, family, ell, k, alpha, beta):
    single, shrinks = ell == 0 and k == 1, all(b <= 1 for b in beta)
    in_time = not problem.deadline or (k == 1 and ell <= problem.horizon)
    discrete = {
        "bc": (single, 0, 0),
        "ibc": (k == 1, ell, 0),
        "kbc": (ell == 0, 0, 0),
        "kibc1": (True, ell, 0),
        "kibc2": (True, ell, k - 1),
        "chain": (ell >= 1 and in_time, 0, 0),
        "invariant": (ell >= 1 and k == 1 and shrinks, 0, 1),
        "decay": (single and shrinks, 0, 1),
    }
    continuous = {
        "bc": (single, 0, 0),
        "chain": (ell >= 1, ell, 0),
        "invariant": (single, 0, 1),
        "decay": (single, 0, 1),
    }
    shapes = continuous if problem.system.continuous else discrete
    require(family in shapes, "family")
    fits, alphas, betas = shapes[family]
    require(fits and ell >= 0 and k >= 1, "shape")
    require(
        (len(alpha), len(beta)) == (alphas, betas) and all(m > 0 for m in alpha + beta), "shape"
    )


def initial(left, steps, level):
    return Condition("initial", left, steps, {}, level)


def interpolating(family, ell, k, alpha, beta, constant):
    """The family without its repeats, those as (left, steps, right), and their first use."""
    gamma = constant("gamma")
    a = [prod(alpha[:t]) for t in range(ell + 1)]
    conditions = [initial(0, 0, gamma)]
    conditions += [Condition("step", i + 1, 1, {i: alpha[i]}, 0) for i in range(ell)]
    repeats, extra = [(ell, k, ell)], 0
    if family == "kibc1" and k > 1:
        conditions.append(Condition("drift", ell, 1, {ell: 1}, constant("c")))
        a[ell] *= k
        extra = constant("c") * k * (k - 1) / 2
    for j, factor in enumerate(beta, start=1):
        m = max(ell - j - 1, 0)
        conditions.append(Condition("step", ell + j, ell + j - m, {m: factor}, 0))
        repeats.append((ell + j, k, ell + j))
        extra += gamma * factor * a[m]
    return Family(conditions, gamma * max(a) + extra, gamma * sum(a) + extra), repeats, ell + k


def lead_in(length, gamma):
    first = [initial(1, 1, gamma)] if length else []
    return first + [Condition("step", i + 1, 1, {i: 1}, 0) for i in range(1, length)]


def fall(problem):
    return Fraction(problem.must_arrive, 10**30)


def decay_floor(logarithm, horizon):
    """`logarithm` is an interval that holds that of the rate of decay."""
    _, high = Smooth("exp").at(logarithm[1] * horizon)
    return Fraction(high * 2**100 // 1 + 1, 2**100)


def in_discrete_time(problem, name, ell, k, alpha, beta, constant):
    horizon = problem.horizon
    if name == "kbc":
        levels = [constant(f"lambda_{i}") for i in range(k)]
        family = Family([initial(i, i, levels[i]) for i in range(k)], sum(levels), sum(levels))
        repeats, first = [(i, k, i) for i in range(k)], k
    elif name == "chain":
        gamma = constant("gamma")
        family = Family(lead_in(ell if horizon is None else min(ell, horizon), gamma), gamma)
        repeats, first = [(ell + (j + 1) % k, 1, ell + j) for j in range(k)], ell + 1
    elif name == "invariant":
        gamma = constant("gamma")
        repeat = Condition("repeat", ell, 1, {ell: beta[0]}, (1 - beta[0]) * gamma)
        return Family([*lead_in(ell, gamma), repeat], gamma)
    elif name == "decay":
        gamma, floor = constant("gamma"), decay_floor(Smooth("log").at(beta[0]), horizon)
        repeat = Condition("repeat", 0, 1, {0: beta[0]}, 0)
        return Family([initial(0, 0, gamma), repeat], gamma, floor=floor)
    else:
        family, repeats, first = interpolating(name, ell, k, alpha, beta, constant)

    def repeating(slack):
        return family.conditions + [Condition("repeat", *r[:2], {r[2]: 1}, slack) for r in repeats]

    if horizon is None:
        published = problem.system.plain and not problem.goal
        paper_risk = family.paper_risk if published else None
        return Family(repeating(-fall(problem)), family.risk, paper_risk)
    if problem.deadline or horizon < first:
        return Family(family.conditions, family.risk, floor=1 if problem.deadline else None)
    return Family(repeating(constant("s")), family.risk + constant("s") * (horizon - first + 1))


def in_continuous_time(problem, name, ell, k, alpha, beta, constant):
    gamma, horizon = constant("gamma"), problem.horizon
    conditions = [initial(0, 0, gamma)]
    for i, length in enumerate(alpha):
        for j in range(k + 1):
            q = i * k + j
            weights = {q - 1: j, q: k - 2 * j, q + 1: j - k}
            right = {b: weight / length for b, weight in weights.items() if weight}
            conditions.append(Condition("step" if j < k else "close", q, 1, right, 0))

    def repeating(right, slack):
        return [*conditions, Condition("repeat", ell * k, 1, right, slack)]

    if name == "invariant":
        return Family(repeating({0: -beta[0]}, beta[0] * gamma), gamma)
    if name == "decay":
        floor = decay_floor(point(-beta[0]), horizon)
        return Family(repeating({0: -beta[0]}, 0), gamma, floor=floor)
    if horizon is None:
        return Family(repeating({}, -fall(problem)), gamma)
    rest = horizon - sum(alpha)
    if problem.deadline:
        require(rest >= 0, "the intervals end after the deadline")
        return Family(conditions, gamma, floor=1)
    if rest <= 0 and name == "chain":
        return Family(conditions, gamma)
    return Family(repeating({}, constant("s")), gamma + constant("s") * (rest or 1))


def read_family(problem, certificate):
    alpha, beta = ([number(m) for m in certificate[key]] for key in ("alpha", "beta"))
    shape = (certificate["family"], certificate["ell"], certificate["k"], alpha, beta)
    require_shape(problem, *shape)
    used = set()

    def constant(key):
        used.add(key)
        require(key in certificate["constants"], "constants")
        value = number(certificate["constants"][key])
        require(value >= 0, "constants")
        return value

    state = in_continuous_time if problem.system.continuous else in_discrete_time
    family = state(problem, *shape, constant)
    require(used == certificate["constants"].keys(), "constants")
    return family
