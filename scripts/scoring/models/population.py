"""Fisheries, ecosystems and epidemics."""

from ..expressions import rounded
from ..plant import POSITIVE, Dice, Input, Plant, State
from ..system import Job, Noise, System, Watch


def fishery(dice: Dice) -> Plant:
    """A fish stock with logistic growth and a managed effort, in kilotonnes and years."""
    p = dice.each(r=(0.2, 0.8), K=(100, 2000))
    stock = rounded(p["K"] * dice.between(0.5, 0.7), 2)
    rate = "(r + load)*N*(1 - N/K) - effort*N"
    return Plant(
        p,
        {"N": State(rate, 0.35 * stock, stock, True, POSITIVE)},
        [Watch("N", "below")],
        {"effort": Input(0.15 * p["r"], 0.4 * p["r"], POSITIVE)},
        load=0.2 * p["r"],
        pi={"effort": ("N", -1)},
        is_population=True,
    )


def predator_prey(dice: Dice) -> Plant:
    """Prey and a predator that can be sated (Rosenzweig and MacArthur), in years."""
    p = dice.each(r=(0.6, 1.5), K=(200, 2000), death=(0.2, 0.6), gain=(0.1, 0.3))
    prey = p["K"] * dice.between(0.35, 0.55)
    p["half"] = rounded(p["K"] * dice.between(0.6, 1.5))
    p["attack"] = rounded(p["death"] * (p["half"] + prey) / (p["gain"] * prey))
    hunters = p["r"] * (1 - prey / p["K"]) * (p["half"] + prey) / p["attack"]
    states = {
        "N": State("(r + load)*N*(1 - N/K) - eaten", 0.4 * prey, prey, True, POSITIVE),
        "P": State("gain*eaten - death*P", 0.4 * hunters, hunters, True, POSITIVE),
    }
    return Plant(
        p,
        states,
        [Watch("P", "below"), Watch("N", "below")],
        define={"eaten": "attack*N*P/(half + N)"},
        load=0.15 * p["r"],
        is_population=True,
    )


def competition(dice: Dice) -> Plant:
    """Species that compete with their neighbours in a niche, as shares of their capacities."""
    count = dice.whole(2, 8)
    p, states = {}, {}
    for i in range(1, count + 1):
        p[f"r{i}"] = dice.between(0.4, 1.2)
        rivals = [j for j in (i - 1, i + 1) if 1 <= j <= count]
        crowding = "".join(f" - {dice.between(0.1, 0.35)}*N{j}" for j in rivals)
        states[f"N{i}"] = State(f"r{i}*N{i}*(1 - N{i}{crowding} + load)", 0.25, 0.7, True, POSITIVE)
    watches = [Watch(name, "below") for name in list(states)[:3]]
    return Plant(p, states, watches, load=0.1, is_population=True)


def ricker(dice: Dice) -> Job:
    """A salmon stock (Ricker's model) in yearly steps, often fished only above a threshold."""
    p = dice.each(r=(0.4, 1.4), K=(100, 5000))
    spawners, features = "N", ["multiplicative noise"]
    if dice.chance(0.5):
        p |= {"catch": dice.between(0.1, 0.25), "threshold": rounded(0.7 * p["K"], 2)}
        spawners, features = "if(N >= threshold, (1 - catch)*N, N)", [*features, "switch"]
    growth = dice.pick(["exp(r*(1 - S/K) + w)", "exp(r*(1 - S/K))*(1 + w)"])
    noise = {"w": Noise(dice.between(0.04, 0.15))}
    return Job(
        System(p, {"N": f"S*{growth}"}, {"S": spawners}, noise),
        {"N": (rounded(0.85 * p["K"], 2), rounded(1.1 * p["K"], 2))},
        10 * dice.whole(2, 10),
        [Watch("N", "below")],
        {"N": POSITIVE},
        features=features,
    )


def age_classes(dice: Dice) -> Job:
    """A population in age classes with crowded recruitment, in thousands and yearly steps."""
    count = dice.whole(3, 8)
    p = dice.each(survival=(0.55, 0.8), capacity=(50, 1000))
    shares = [p["survival"] ** age for age in range(count)]
    shares[-1] /= 1 - p["survival"]
    surplus = dice.between(2, 5)
    p["fertility"] = rounded(surplus / sum(shares[count // 2 :]))
    recruits = p["capacity"] * (1 - 1 / surplus)
    adults = " + ".join(f"N{age}" for age in range(count // 2, count))
    dynamics = {"N0": "eggs/(1 + eggs/capacity)*(1 + w)"}
    dynamics |= {f"N{age}": f"(survival + winter)*N{age - 1}" for age in range(1, count)}
    dynamics[f"N{count - 1}"] = f"(survival + winter)*(N{count - 2} + N{count - 1})"
    noise = {
        "w": Noise(dice.between(0.15, 0.5), "uniform"),
        "winter": Noise(dice.between(0.01, 0.04)),
    }
    initial = {
        name: (rounded(0.95 * recruits * share), rounded(1.05 * recruits * share))
        for name, share in zip(dynamics, shares, strict=True)
    }
    return Job(
        System(p, dynamics, {"eggs": f"fertility*({adults})"}, noise),
        initial,
        10 * dice.whole(3, 10),
        [Watch(adults, "below")],
        dict.fromkeys(dynamics, POSITIVE),
        features=["multiplicative noise", "uniform noise"],
    )


def epidemic(dice: Dice) -> Job:
    """An outbreak with a noisy contact rate, in days and shares of the people, with a low peak."""
    p = dice.each(recovery=(0.1, 0.25)) | {"dt": dice.pick([1, 2])}
    p["contact"] = rounded(p["recovery"] * dice.between(1.4, 2.5))
    contact, features = "contact", ["multiplicative noise"]
    dynamics = {"S": "S - dt*infections", "I": "I + dt*(infections - recovery*I)"}
    initial = {"S": (0.96, 0.98), "I": (0.004, 0.006)}
    if dice.chance(0.5):
        p["onset"] = dice.between(0.2, 0.4)
        dynamics["I"] = "I + dt*(onset*E - recovery*I)"
        dynamics["E"], initial["E"] = "E + dt*(infections - onset*E)", (0.004, 0.006)
    if dice.chance(0.3):
        p |= dice.each(alarm=(0.02, 0.05), distancing=(0.7, 0.9))
        contact, features = "if(I >= alarm, distancing*contact, contact)", [*features, "switch"]
    noise = {"w": Noise(dice.between(0.08, 0.2))}
    return Job(
        System(p, dynamics, {"infections": f"{contact}*(1 + w)*S*I"}, noise),
        initial,
        30 * dice.whole(4, 8) // p["dt"],
        [Watch("I", "above")],
        dict.fromkeys(dynamics, (0, 1)),
        features=features,
    )


MODELS = [fishery, predator_prey, competition, ricker, age_classes, epidemic]
