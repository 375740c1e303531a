"""The section "Families" of the format page."""

from collections import namedtuple
from math import prod

from tests.independent.algebra import lift, number, require

# P^steps B_left <= factor * B_right + constant; without a function on the right, `right` is None.
Condition = namedtuple("Condition", "role left steps right factor constant")
Family = namedtuple("Family", "conditions risk paper_risk")


def require_shape(family, ell, k, alpha, beta, deterministic):
    fits, alphas, betas = {
        "bc": (ell == 0 and k == 1, 0, 0),
        "ibc": (k == 1, ell, 0),
        "kbc": (ell == 0, 0, 0),
        "kibc1": (True, ell, 0),
        "kibc2": (True, ell, k - 1),
        "chain": (ell >= 1, 0, 0),
        "invariant": (ell >= 1 and k == 1 and deterministic and all(b <= 1 for b in beta), 0, 1),
    }[family]
    require(fits and ell >= 0 and k >= 1, "shape")
    require(
        (len(alpha), len(beta)) == (alphas, betas) and all(m > 0 for m in alpha + beta), "shape"
    )


def initial(left, steps, level):
    return Condition("initial", left, steps, None, 0, level)


def interpolating(family, ell, k, alpha, beta, constant):
    """The family without its repeats, those as (left, steps, right), and their first use."""
    gamma = constant("gamma")
    a = [prod(alpha[:t]) for t in range(ell + 1)]
    conditions = [initial(0, 0, gamma)]
    conditions += [Condition("step", i + 1, 1, i, alpha[i], 0) for i in range(ell)]
    repeats, extra = [(ell, k, ell)], 0
    if family == "kibc1" and k > 1:
        conditions.append(Condition("drift", ell, 1, ell, 1, constant("c")))
        a[ell] *= k
        extra = constant("c") * k * (k - 1) / 2
    for j, factor in enumerate(beta, start=1):
        m = max(ell - j - 1, 0)
        conditions.append(Condition("step", ell + j, ell + j - m, m, factor, 0))
        repeats.append((ell + j, k, ell + j))
        extra += gamma * factor * a[m]
    return Family(conditions, gamma * max(a) + extra, gamma * sum(a) + extra), repeats, ell + k


def lead_in(length, gamma):
    first = [initial(1, 1, gamma)] if length else []
    return first + [Condition("step", i + 1, 1, i, 1, 0) for i in range(1, length)]


def read_family(certificate, horizon, deterministic):
    name, ell, k = certificate["family"], certificate["ell"], certificate["k"]
    alpha, beta = ([number(m) for m in certificate[key]] for key in ("alpha", "beta"))
    require_shape(name, ell, k, alpha, beta, deterministic)
    used = set()

    def constant(key):
        used.add(key)
        require(key in certificate["constants"], "constants")
        value = number(certificate["constants"][key])
        require(value >= 0, "constants")
        return value

    if name == "kbc":
        levels = [constant(f"lambda_{i}") for i in range(k)]
        family = Family([initial(i, i, levels[i]) for i in range(k)], sum(levels), sum(levels))
        repeats, first = [(i, k, i) for i in range(k)], k
    elif name == "chain":
        gamma = constant("gamma")
        family = Family(lead_in(ell if horizon is None else min(ell, horizon), gamma), gamma, None)
        repeats, first = [(ell + (j + 1) % k, 1, ell + j) for j in range(k)], ell + 1
    elif name == "invariant":
        gamma = constant("gamma")
        repeat = Condition("repeat", ell, 1, ell, beta[0], (1 - beta[0]) * gamma)
        family, repeats, first = Family([*lead_in(ell, gamma), repeat], gamma, None), [], None
    else:
        family, repeats, first = interpolating(name, ell, k, alpha, beta, constant)

    conditions, risk, paper_risk = family
    if horizon is None:
        conditions += [Condition("repeat", *repeat, 1, 0) for repeat in repeats]
    elif repeats and horizon >= first:
        conditions += [Condition("repeat", *repeat, 1, constant("s")) for repeat in repeats]
        risk += constant("s") * (horizon - first + 1)
    require(used == certificate["constants"].keys(), "constants")
    return Family(conditions, risk, paper_risk if horizon is None else None)


def right_side(condition, functions):
    if condition.right is None:
        return lift(condition.constant)
    return functions[condition.right] * condition.factor + condition.constant
