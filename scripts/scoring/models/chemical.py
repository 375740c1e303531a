"""Reactors, tanks and dosing."""

from math import exp, sqrt

from ..expressions import rounded
from ..plant import POSITIVE, Dice, Input, Plant, State
from ..system import Watch


def stirred_reactor(dice: Dice) -> Plant:
    """An exothermic stirred-tank reactor with a cooling jacket, in mol/L, kelvins and minutes."""
    p = dice.each(flow=(0.7, 1.4), activation=(7000, 9500), heat=(100, 210), cool=(1.8, 3))
    heat = 5 * dice.whole(66, 74)
    p |= {"k0": rounded(dice.between(0.5, 2) * exp(p["activation"] / heat)), "feed": heat}
    warming = "flow*(feed + load - T) + heat*rate + cool*(coolant - T)"
    states = {
        "T": State(warming, 4, heat, noisy=True, domain=(250.0, 500.0)),
        "c": State("flow*(1 - c) - rate", 0.08, 0.5, noisy=True, domain=POSITIVE),
    }
    return Plant(
        p,
        states,
        [Watch("T", dice.pick(["above", "both"]))],
        {"coolant": Input(18, 300)},
        {"rate": "k0*exp(-activation/T)*c"},
        load=4,
        sensors=["T"],
        pi={"coolant": ("T", 1)},
    )


def tanks(dice: Dice) -> Plant:
    """Tanks in series that drain by Torricelli's law, in metres and minutes."""
    count, level = dice.pick([1, 1, 2, 2, 3, 4, 5, 6]), dice.whole(8, 30) / 10
    p = dice.each(area=(0.5, 4))
    flow, states = p["area"] * level / dice.between(3, 15), {}
    for i in range(1, count + 1):
        p[f"k{i}"] = rounded(flow / sqrt(level) * dice.between(0.85, 1.15))
        inflow = f"k{i - 1}*sqrt(h{i - 1})" if i > 1 else "pump + load"
        rate = f"({inflow} - k{i}*sqrt(h{i}))/area"
        states[f"h{i}"] = State(rate, 0.2 * level, level, i in (1, count), POSITIVE)
    held = f"h{min(count, 2)}"
    return Plant(
        p,
        states,
        [Watch(name) for name in dict.fromkeys([held, f"h{count}"])],
        {"pump": Input(0.3 * flow, flow, POSITIVE)},
        load=0.15 * flow,
        sensors=[held],
        pi={"pump": (held, 1)},
    )


def chemostat(dice: Dice) -> Plant:
    """A bioreactor with Monod growth, whose dilution holds the substrate, in g/L and hours."""
    p = dice.each(mu_max=(0.3, 1), K=(0.5, 2), Y=(0.3, 0.6), feed=(5, 12))
    substrate = rounded(p["K"] * dice.between(0.7, 1.5), 2)
    cells, dilution = p["Y"] * (p["feed"] - substrate), p["mu_max"] / 2
    states = {
        "S": State("D*(feed + load - S) - mu*X/Y", 0.4 * substrate, substrate, True, POSITIVE),
        "X": State("(mu - D)*X", 0.15 * cells, cells, True, POSITIVE),
    }
    return Plant(
        p,
        states,
        [Watch("S", "above"), Watch("X", "below")],
        {"D": Input(0.2 * dilution, dilution, POSITIVE)},
        {"mu": "mu_max*S/(K + S)"},
        load=0.1 * p["feed"],
        sensors=["S"],
        pi={"D": ("S", 1)},
    )


def reactor_train(dice: Dice) -> Plant:
    """Stirred reactors in series with a second-order reaction, in mol/L and minutes.

    The feed rate holds the concentration that is left.
    """
    count, feed = dice.whole(1, 8), dice.between(1, 5)
    flow = dice.between(0.1, 1)
    p = {"feed": feed, "k": rounded(flow * dice.between(1.5, 4) / (feed * count))}
    states, level = {}, feed
    for i in range(1, count + 1):
        level = flow * (sqrt(1 + 4 * p["k"] * level / flow) - 1) / (2 * p["k"])
        inflow = f"c{i - 1}" if i > 1 else "feed + load"
        rate = f"flow*({inflow} - c{i}) - k*c{i}^2"
        states[f"c{i}"] = State(rate, 0.15 * level, rounded(level), i % 2 == 1, POSITIVE)
    outlet = f"c{count}"
    return Plant(
        p,
        states,
        [Watch(outlet, "above")],
        {"flow": Input(0.25 * flow, flow, POSITIVE)},
        load=0.1 * feed,
        sensors=[outlet],
        pi={"flow": (outlet, 1)},
    )


def infusion(dice: Dice) -> Plant:
    """A drug infusion with saturable clearance and an effect site, in mg/L and minutes."""
    p = dice.each(vmax=(0.5, 1.5), Km=(3, 10), k12=(0.08, 0.2), k21=(0.06, 0.15), ke=(0.2, 0.5))
    level = dice.whole(20, 50) / 10
    dose = p["vmax"] * level / (p["Km"] + level)
    plasma = "dose - vmax*plasma/(Km + plasma) + k12*(tissue - plasma) + load"
    states = {
        "effect": State("ke*(plasma - effect)", 0.15 * level, level, domain=POSITIVE),
        "plasma": State(plasma, 0.25 * level, level, True, POSITIVE),
        "tissue": State("k21*(plasma - tissue)", 0.25 * level, level, domain=POSITIVE),
    }
    return Plant(
        p,
        states,
        [Watch("effect")],
        {"dose": Input(0.4 * dose, dose, POSITIVE)},
        load=0.2 * dose,
        sensors=["effect"],
        pi={"dose": ("effect", 1)},
    )


MODELS = [stirred_reactor, tanks, chemostat, reactor_train, infusion]
