"""Ovens, buildings and heat exchangers."""

from math import sqrt

from ..expressions import rounded
from ..plant import POSITIVE, Dice, Input, Plant, State
from ..system import Job, Noise, System, Watch


def oven(dice: Dice) -> Plant:
    """An oven that loses heat by convection and radiation, in kelvins, watts and seconds."""
    p = dice.each(C=(3000, 20000), h=(1.5, 6), radiation=(5e-9, 3e-8)) | {"room": 293}
    heat = 10 * dice.whole(42, 75)
    power = p["h"] * (heat - 293) + p["radiation"] * (heat**4 - 293**4)
    states, source = {}, "power"
    if dice.chance(0.4):
        p["lag"], source = dice.between(15, 60), "element"
        states["element"] = State("(power - element)/lag", 0.5 * power, power)
    rate = f"({source} - h*(T - room) - radiation*(T^4 - room^4) + load)/C"
    states = {"T": State(rate, dice.between(4, 12), heat, noisy=True)} | states
    return Plant(
        p,
        states,
        [Watch("T")],
        {"power": Input(0.3 * power, power, POSITIVE)},
        load=0.1 * power,
        sensors=["T"],
        pi={"power": ("T", 1)},
    )


def building(dice: Dice) -> Plant:
    """Rooms in a row, some with a radiator valve, in degrees Celsius and hours."""
    count = dice.whole(1, 9)
    p = dice.each(wall=(0.2, 0.8), radiator=(0.5, 1), outside=(1, 10), supply=(50, 70))
    states, pi = {}, {}
    for i in range(1, count + 1):
        p[f"loss{i}"] = dice.between(0.1, 0.3)
        rate = f"loss{i}*(outside + load - T{i})"
        rate += "".join(f" + wall*(T{j} - T{i})" for j in (i - 1, i + 1) if 1 <= j <= count)
        if i % 3 == 1:
            rate += f" + radiator*valve{i}*(supply - T{i})"
            pi[f"valve{i}"] = (f"T{i}", 1)
        states[f"T{i}"] = State(rate, 1.5, 21, noisy=True)
    inputs = dict.fromkeys(pi, Input(0.08, 0.3, (0.0, 1.0)))
    watches = [Watch(name) for name in list(states)[::2]]
    return Plant(p, states, watches, inputs, load=4, pi=pi)


def heat_exchanger(dice: Dice) -> Plant:
    """A counterflow heat exchanger in cells, in degrees Celsius and seconds.

    The hot flow controls the cold outlet.
    """
    count = dice.whole(1, 5)
    p = dice.each(flow=(0.03, 0.1), hot=(75, 95), cold=(10, 20))
    p["exchange"] = rounded(p["flow"] * dice.between(1.2, 2.5) / count)
    outlet = round(p["cold"] + 0.45 * (p["hot"] - p["cold"]))
    states = {}
    for i in range(count, 0, -1):
        cold = f"C{i - 1}" if i > 1 else "cold + load"
        hot = f"H{i + 1}" if i < count else "hot"
        passed = f"exchange*(H{i} - C{i})"
        states[f"C{i}"] = State(f"flow*({cold} - C{i}) + {passed}", 3, outlet, noisy=i == 1)
        states[f"H{i}"] = State(f"pump*({hot} - H{i}) - {passed}", 4, 60, noisy=i == count)
    return Plant(
        p,
        states,
        [Watch(f"C{count}")],
        {"pump": Input(0.3 * p["flow"], p["flow"], POSITIVE)},
        load=3,
        sensors=[f"C{count}"],
        pi={"pump": (f"C{count}", 1)},
    )


def heated_rod(dice: Dice) -> Plant:
    """A rod in segments, heated at one end; temperatures are deviations in kelvins."""
    count = dice.whole(2, 10)
    p = dice.each(conduction=(0.02, 0.2), C=(50, 500))
    p["loss"] = rounded(p["conduction"] * dice.between(0.05, 0.3))
    states = {}
    for i in range(1, count + 1):
        flows = " + ".join(f"T{j} - T{i}" for j in (i - 1, i + 1) if 1 <= j <= count)
        rate = f"conduction*({flows}) + loss*(-T{i} + load)"
        if i == 1:
            rate += " + heater/C"
        states[f"T{i}"] = State(rate, 2, noisy=i % 2 == 1 or i == count)
    probe = f"T{min(count, dice.whole(1, 3))}"
    return Plant(
        p,
        states,
        [Watch(name) for name in dict.fromkeys([probe, f"T{count}"])],
        {"heater": Input(2 * p["C"] * p["conduction"])},
        load=2,
        sensors=[probe],
        pi={"heater": (probe, 1)},
        is_linear=True,
    )


def thermostat(dice: Dice) -> Job:
    """A cold store whose compressor switches with hysteresis, in degrees Celsius and minutes."""
    p = dice.each(tau=(100, 300), room=(18, 28)) | {"dt": dice.pick([0.5, 1, 2])}
    centre, band = dice.whole(3, 6), dice.pick([0.5, 1, 1.5])
    p["cooling"] = rounded(dice.between(1.8, 3) * (p["room"] - centre) / p["tau"])
    dynamics = {
        "T": "T + dt*((room - T)/tau - cooling*running) + w",
        "running": f"if(T >= {centre + band}, 1, if(T <= {centre - band}, 0, running))",
    }
    initial = {"T": (centre - band / 2, centre + band / 2), "running": (0, 0)}
    if dice.chance(0.4):
        p["lag"] = dice.between(4, 10)
        dynamics["T"] = "T + dt*((room - T)/tau - coil) + w"
        dynamics["coil"] = "coil + dt*(cooling*running - coil)/lag"
        initial["coil"] = (0, 0)
    noise = {"w": Noise(rounded(dice.between(0.04, 0.12) * sqrt(p["dt"]), 2))}
    return Job(
        System(p, dynamics, noise=noise),
        initial,
        dice.pick([120, 240, 480, 720, 960]),
        [Watch("T", "both", centre)],
        {"running": (0, 1)},
        features=["switch"],
    )


MODELS = [oven, building, heat_exchanger, heated_rod, thermostat]
