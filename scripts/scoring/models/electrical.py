"""Motors, converters and power systems."""

from math import sqrt

from ..expressions import rounded
from ..plant import Dice, Input, Plant, State
from ..system import Job, Noise, System, Watch


def dc_motor(dice: Dice) -> Plant:
    """A direct-current motor that holds the speed of a fan, in SI units."""
    p = dice.each(R=(0.5, 3), L=(0.005, 0.02), K=(0.05, 0.2))
    p["J"] = rounded(dice.between(3, 12) * p["L"] * p["K"] ** 2 / p["R"] ** 2)
    speed, current = 10 * dice.whole(10, 30), dice.between(1, 5)
    p["fan"] = rounded(p["K"] * current / speed**2)
    volts, scale = p["K"] * speed + p["R"] * current, 0.05 * speed
    states = {
        "omega": State("(K*i - fan*omega^2 + load)/J", scale, speed, noisy=True),
        "i": State("(voltage - R*i - K*omega)/L", 2 * p["K"] * scale / p["R"], current, noisy=True),
    }
    return Plant(
        p,
        states,
        [Watch("omega"), Watch("i", "above")],
        {"voltage": Input(1.5 * p["K"] * scale, volts)},
        load=0.3 * p["K"] * current,
        sensors=["omega"],
        pi={"voltage": ("omega", 1)},
    )


def boost_converter(dice: Dice) -> Plant:
    """An averaged boost converter, in volts, amperes and milliseconds."""
    p = dice.each(L=(0.2, 2), C=(0.1, 1), R=(8, 40), r=(0.05, 0.2))
    p["supply"] = dice.pick([12, 24, 48])
    volts = round(p["supply"] * dice.between(1.5, 2.5))
    current, scale = volts**2 / (p["R"] * p["supply"]), 0.05 * volts
    swing = 1.5 * scale * sqrt(p["C"] / p["L"])
    states = {
        "v": State("((1 - duty)*i - v/R)/C", scale, volts, noisy=True),
        "i": State("(supply + load - r*i - (1 - duty)*v)/L", swing, current, noisy=True),
    }
    inputs = {"duty": Input(0.05, 0.5, (0.0, 0.9))}
    return Plant(p, states, [Watch("v")], inputs, load=0.05 * p["supply"], sensors=["v"])


def maglev(dice: Dice) -> Plant:
    """A steel ball that hangs under an electromagnet, in SI units."""
    p = dice.each(m=(0.02, 0.2), R=(2, 10)) | {"g": 9.81}
    p["L"] = rounded(p["R"] * dice.between(0.01, 0.03))
    gap, current = dice.whole(8, 20) / 1000, dice.between(0.5, 2)
    p["k"] = rounded(p["m"] * 9.81 * gap**2 / current**2)
    states = {
        "gap": State("v", 0.12 * gap, gap, domain=(gap / 4, 3 * gap)),
        "v": State("g - k/m*(i/gap)^2", 0.2 * sqrt(2 * 9.81 * gap), noisy=True),
        "i": State("(voltage + load - R*i)/L", 0.4 * current, current, noisy=True),
    }
    volts = p["R"] * current
    inputs = {"voltage": Input(0.4 * volts, volts)}
    return Plant(p, states, [Watch("gap")], inputs, load=0.05 * volts, sensors=["gap", "i"])


def generators(dice: Dice) -> Plant:
    """Generators in a line from a stiff grid, which must stay in step, in per unit and seconds."""
    count = dice.pick([1, 1, 2, 2, 3, 4, 5])
    p, define, states = {}, {}, {}
    for i in range(1, count + 1):
        p |= dice.each(**{f"M{i}": (0.1, 0.3), f"D{i}": (0.3, 0.8), f"P{i}": (0.2, 0.5)})
        p[f"B{i}"] = rounded(dice.between(0.8, 1.3) * (count - i + 1))
        define[f"line{i}"] = f"B{i}*sin(delta{i} - delta{i - 1})" if i > 1 else "B1*sin(delta1)"
        onward = f"line{i + 1}" if i < count else "load"
        power = f"P{i} - line{i} + {onward} - D{i}*omega{i}"
        states[f"delta{i}"] = State(f"omega{i}", 0.45, 0.3 * i)
        states[f"omega{i}"] = State(f"({power})/M{i}", 1.2, noisy=True)
    watches = [Watch("delta1", "above")]
    if count > 1:
        watches.append(Watch(f"delta{count} - delta{count - 1}", "above"))
    return Plant(p, states, watches, define=define, load=0.1)


def grid_frequency(dice: Dice) -> Plant:
    """Load-frequency control of one area or two, as deviations in hertz, per unit and seconds."""
    count = dice.whole(1, 2)
    p = dice.each(M=(0.15, 0.25), D=(0.01, 0.02), turbine=(0.3, 0.5), governor=(0.1, 0.25))
    p["droop"] = dice.between(2.4, 4)
    states = {}
    for i in range(1, count + 1):
        export = "" if count == 1 else (" - tie", " + tie")[i - 1]
        demand = " + load" if i == 1 else ""
        states[f"f{i}"] = State(f"(power{i} - D*f{i}{export}{demand})/M", 0.15, noisy=True)
        states[f"power{i}"] = State(f"(valve{i} - power{i})/turbine", 0.06)
        states[f"valve{i}"] = State(f"(order{i} - f{i}/droop - valve{i})/governor", 0.08)
    if count == 2:
        p["stiffness"] = dice.between(0.1, 0.3)
        states["tie"] = State("stiffness*(f1 - f2)", 0.03)
    pi = {f"order{i}": (f"f{i}", 1) for i in range(1, count + 1)}
    sensors = [state for state, _ in pi.values()]
    return Plant(
        p,
        states,
        [Watch(name) for name in sensors],
        dict.fromkeys(pi, Input(0.02)),
        load=0.02,
        sensors=sensors,
        pi=pi,
        is_linear=True,
    )


def phase_locked_loop(dice: Dice) -> Plant:
    """A second-order phase-locked loop that must not lose lock, in radians and milliseconds."""
    pace = dice.between(0.1, 5)
    p = {"kp": rounded(2 * dice.between(0.5, 1) * pace), "ki": rounded(pace**2)}
    states = {
        "phase": State("detuning - kp*sin(phase) + load", 0.9, noisy=True, domain=(-3.0, 3.0)),
        "detuning": State("-ki*sin(phase)", pace, noisy=True),
    }
    return Plant(p, states, [Watch("phase")], load=0.2 * pace)


def battery(dice: Dice) -> Job:
    """An island grid's battery, with a diesel set that starts at low charge, in kWh and hours."""
    p = dice.each(capacity=(50, 400)) | {"dt": dice.pick([0.25, 0.5, 1])}
    p["deficit"] = rounded(p["capacity"] * dice.between(0.005, 0.02))
    p["diesel"] = rounded(p["capacity"] * dice.between(0.05, 0.1))
    p["reserve"] = dice.pick([0.5, 0.55, 0.6])
    spread = p["capacity"] * dice.between(0.015, 0.035) / sqrt(p["dt"])
    define = {"backup": "if(charge <= reserve, diesel, 0)"}
    dynamics = {"charge": "min(1, charge + dt*(backup - deficit + w)/capacity)"}
    initial, noise = {"charge": (0.65, 0.8)}, {"w": Noise(rounded(spread, 2))}
    if dice.chance(0.5):
        p["memory"] = rounded(1 - p["dt"] / dice.between(2, 5), 2)
        dynamics["charge"] = dynamics["charge"].replace("+ w", "+ wind")
        dynamics["wind"] = "memory*wind + w"
        initial["wind"], noise["w"] = (0, 0), Noise(rounded(spread * (1 - p["memory"]), 2))
    return Job(
        System(p, dynamics, define, noise),
        initial,
        round(dice.pick([24, 72, 168]) / p["dt"]),
        [Watch("charge", "below")],
        {"charge": (0, 1)},
        features=["switch"],
    )


MODELS = [dc_motor, boost_converter, maglev, generators, grid_frequency, phase_locked_loop, battery]
