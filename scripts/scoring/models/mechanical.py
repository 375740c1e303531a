"""Vehicles, pendulums and structures, in SI units."""

from math import ceil, sqrt

from ..expressions import rounded
from ..plant import POSITIVE, Dice, Input, Plant, State
from ..system import Job, Noise, System, Watch

G = 9.81
TILT = (-1.3, 1.3)


def pendulum(dice: Dice) -> Plant:
    """An inverted pendulum, held upright by a motor at its pivot."""
    p = dice.each(m=(0.2, 5), l=(0.2, 1.5), damping=(0.05, 0.5)) | {"g": G}
    weight, pace = p["m"] * G * p["l"], sqrt(G / p["l"])
    spin = "g/l*sin(theta) - damping*omega + (torque + load)/(m*l^2)"
    states = {
        "theta": State("omega", 0.3, domain=TILT),
        "omega": State(spin, 0.4 * pace, noisy=True),
    }
    inputs = {"torque": Input(0.5 * weight)}
    return Plant(p, states, [Watch("theta")], inputs, load=0.1 * weight, sensors=["theta"])


def cruise_control(dice: Dice) -> Plant:
    """A car with air drag that holds its speed on a road of changing slope."""
    p = dice.each(m=(1000, 2500), drag=(0.3, 0.6), rolling=(0.008, 0.015)) | {"g": G}
    speed, states, force = dice.whole(15, 35), {}, "traction"
    if dice.chance(0.4):
        p["lag"], force = dice.between(0.3, 1), "engine"
        states["engine"] = State("(traction - engine)/lag", p["m"], 400)
    rate = f"({force} - drag*v^2)/m - g*(rolling + load)"
    states = {"v": State(rate, 1.5, speed, noisy=True)} | states
    inputs, pi = {"traction": Input(0.5 * p["m"], 400)}, {"traction": ("v", 1)}
    return Plant(p, states, [Watch("v")], inputs, load=0.03, sensors=["v"], pi=pi)


def servo(dice: Dice) -> Plant:
    """A positioning stage with viscous friction, and often dry friction too."""
    p = dice.each(m=(1, 20), viscous=(2, 20))
    travel, pace = dice.between(0.001, 0.02), dice.between(5, 30)
    force, switches = p["m"] * travel * pace**2, {}
    if dice.chance(0.6):
        p["dry"] = rounded(force * dice.between(0.02, 0.1))
        switches["v"] = "- dry/m*sign(v)"
    states = {
        "x": State("v", travel),
        "v": State("(force - viscous*v + load)/m", 1.5 * travel * pace, noisy=True),
    }
    inputs = {"force": Input(force)}
    return Plant(
        p,
        states,
        [Watch("x")],
        inputs,
        load=0.3 * force,
        sensors=["x"],
        switches=switches,
        is_linear=True,
    )


def cart_pole(dice: Dice) -> Plant:
    """A pole balanced on a cart that must stay on its track."""
    p = dice.each(M=(0.5, 3), m=(0.05, 0.4), l=(0.25, 1)) | {"g": G}
    define = {
        "push": "(force + m*l*omega^2*sin(theta) + load)/(M + m)",
        "alpha": "(g*sin(theta) - push*cos(theta))/(l*(4/3 - m*cos(theta)^2/(M + m)))",
    }
    states = {
        "x": State("v", 0.4),
        "v": State("push - m*l*alpha*cos(theta)/(M + m)", 1, noisy=True),
        "theta": State("omega", 0.2, domain=TILT),
        "omega": State("alpha", 1, noisy=True),
    }
    watches, inputs = [Watch("x"), Watch("theta")], {"force": Input(3 * p["M"])}
    return Plant(p, states, watches, inputs, define, load=p["M"], sensors=["x", "theta"])


def crane(dice: Dice) -> Plant:
    """A gantry crane whose load swings in the wind."""
    p = dice.each(l=(3, 15), damping=(0.01, 0.05)) | {"g": G}
    swing = "-(g*sin(theta) + drive*cos(theta))/l - damping*omega + load"
    states = {
        "x": State("v", 0.5),
        "v": State("drive", 0.5, noisy=True),
        "theta": State("omega", 0.08, domain=TILT),
        "omega": State(swing, 0.08 * sqrt(G / p["l"]), noisy=True),
    }
    watches, inputs = [Watch("x"), Watch("theta")], {"drive": Input(0.5)}
    return Plant(p, states, watches, inputs, load=0.02, sensors=["x", "theta"])


def lane_keeping(dice: Dice) -> Plant:
    """A car that keeps its lane in a side wind: the linear single-track model."""
    p = dice.each(
        m=(1200, 2200),
        J=(2000, 4000),
        a=(1, 1.3),
        b=(1.4, 1.7),
        Cf=(6e4, 1e5),
        Cr=(8e4, 1.2e5),
        speed=(15, 33),
    )
    define = {"front": "Cf*(steer - (vy + a*r)/speed)", "rear": "Cr*(b*r - vy)/speed"}
    states = {
        "offset": State("vy + speed*heading", 0.4),
        "heading": State("r", 0.04),
        "vy": State("(front + rear + load)/m - speed*r", 0.5, noisy=True),
        "r": State("(a*front - b*rear)/J", 0.15, noisy=True),
    }
    return Plant(
        p,
        states,
        [Watch("offset")],
        {"steer": Input(0.02)},
        define,
        load=600,
        sensors=["offset", "r"],
        is_linear=True,
    )


def spring_chain(dice: Dice) -> Plant:
    """Masses joined by springs to a wall, with a force on the first. The last must stay still."""
    count, hardens = dice.whole(1, 5), dice.chance(0.4)
    p = dice.each(m=(0.5, 10), k=(20, 500))
    pace, travel = sqrt(p["k"] / p["m"]), dice.between(0.01, 0.1)
    p["c"] = rounded(dice.between(0.2, 0.6) * p["m"] * pace)
    define, states = {}, {}
    if hardens:
        p["k3"] = rounded(dice.between(0.1, 0.6) * p["k"] / travel**2)
    for i in range(1, count + 1):
        stretch = f"(x{i} - x{i - 1})" if i > 1 else "x1"
        define[f"spring{i}"] = f"k*{stretch} + k3*{stretch}^3" if hardens else f"k*{stretch}"
        pull = f"spring{i + 1} - spring{i}" if i < count else f"-spring{i} + load"
        if i == 1:
            pull += " + force"
        states[f"x{i}"] = State(f"v{i}", travel)
        states[f"v{i}"] = State(f"({pull} - c*v{i})/m", travel * pace, noisy=i in (1, count))
    force = p["k"] * travel
    return Plant(
        p,
        states,
        [Watch(f"x{count}")],
        {"force": Input(force)},
        define,
        load=0.3 * force,
        sensors=[f"x{count}"],
        is_linear=not hardens,
    )


def platoon(dice: Dice) -> Plant:
    """Lorries that follow a leader of wandering speed. No gap may close too far."""
    count, speed, gap = dice.whole(1, 4), dice.whole(18, 25), dice.whole(12, 30)
    p = dice.each(drag=(1e-4, 4e-4), patience=(4, 12)) | {"cruise": speed}
    states = {}
    for i in range(1, count + 1):
        states[f"gap{i}"] = State(f"v{i - 1} - v{i}", 3, gap)
        states[f"v{i}"] = State(f"a{i} - drag*v{i}^2", 1.5, speed, noisy=True)
    states["v0"] = State("(cruise - v0)/patience + load", 1.5, speed, noisy=True)
    watches = [Watch(f"gap{i}", "below") for i in range(1, count + 1)]
    inputs = {f"a{i}": Input(1) for i in range(1, count + 1)}
    return Plant(p, states, watches, inputs, load=0.3)


def planar_quadrotor(dice: Dice) -> Plant:
    """A quadrotor in a vertical plane that hovers in gusts."""
    p = dice.each(m=(0.4, 2.5), arm=(0.12, 0.3)) | {"g": G}
    p["J"] = rounded(dice.between(0.2, 0.5) * p["m"] * p["arm"] ** 2)
    weight = p["m"] * G
    states = {
        "x": State("vx", 0.3),
        "vx": State("(-(left + right)*sin(theta) + load)/m", 0.8, noisy=True),
        "z": State("vz", 0.3),
        "vz": State("(left + right)*cos(theta)/m - g", 0.8, noisy=True),
        "theta": State("omega", 0.3, domain=TILT),
        "omega": State("arm*(right - left)/J", 3, noisy=True),
    }
    inputs = dict.fromkeys(["left", "right"], Input(0.08 * weight, weight / 2, POSITIVE))
    watches = [Watch("x"), Watch("z")]
    return Plant(p, states, watches, inputs, load=0.05 * weight, sensors=["x", "z", "theta"])


def quadrotor(dice: Dice) -> Plant:
    """A quadrotor with Euler angles that hovers in gusts."""
    p = dice.each(m=(0.4, 2), Jx=(0.004, 0.02)) | {"g": G}
    p["Jz"] = rounded(dice.between(1.6, 1.95) * p["Jx"])
    east = "cos(phi)*sin(theta)*cos(psi) + sin(phi)*sin(psi)"
    north = "cos(phi)*sin(theta)*sin(psi) - sin(phi)*cos(psi)"
    states = {
        "x": State("vx", 0.3),
        "y": State("vy", 0.3),
        "z": State("vz", 0.3),
        "vx": State(f"thrust/m*({east}) + load", 0.8, noisy=True),
        "vy": State(f"thrust/m*({north})", 0.8, noisy=True),
        "vz": State("thrust/m*cos(phi)*cos(theta) - g", 0.8, noisy=True),
        "phi": State("p + turn*tan(theta)", 0.3, domain=TILT),
        "theta": State("q*cos(phi) - r*sin(phi)", 0.3, domain=TILT),
        "psi": State("turn/cos(theta)", 0.3),
        "p": State("((Jx - Jz)*q*r + roll)/Jx", 2, noisy=True),
        "q": State("((Jz - Jx)*p*r + pitch)/Jx", 2, noisy=True),
        "r": State("yaw/Jz", 1, noisy=True),
    }
    inputs = {
        "thrust": Input(2 * p["m"], p["m"] * G, POSITIVE),
        "roll": Input(8 * p["Jx"]),
        "pitch": Input(8 * p["Jx"]),
        "yaw": Input(3 * p["Jz"]),
    }
    watches = [Watch("x"), Watch("y"), Watch("z")]
    return Plant(p, states, watches, inputs, {"turn": "q*sin(phi) + r*cos(phi)"}, load=0.5)


def satellite(dice: Dice) -> Plant:
    """A rigid satellite that points with three wheels; its attitude is in Rodrigues parameters."""
    p = dice.each(J1=(20, 40), J2=(20, 40), J3=(20, 40))
    angle, pace = dice.between(0.01, 0.1), dice.between(0.05, 0.3)
    states = {}
    for i, j, k in ((1, 2, 3), (2, 3, 1), (3, 1, 2)):
        torque = "u1 + load" if i == 1 else f"u{i}"
        spin = f"((J{j} - J{k})*r{j}*r{k} + {torque})/J{i}"
        states[f"q{i}"] = State(f"(r{i} + q{j}*r{k} - q{k}*r{j} + q{i}*along)/2", angle)
        states[f"r{i}"] = State(spin, 3 * angle * pace, noisy=True)
    effort = 60 * angle * pace**2
    return Plant(
        p,
        states,
        [Watch(f"q{i}") for i in (1, 2, 3)],
        {f"u{i}": Input(effort) for i in (1, 2, 3)},
        {"along": "q1*r1 + q2*r2 + q3*r3"},
        load=0.3 * effort,
        sensors=["q1", "q2", "q3"],
    )


def rover(dice: Dice) -> Job:
    """A wheeled robot that steers for a beacon, past a round obstacle and through a gate."""
    p = dice.each(speed=(0.5, 2), gain=(0.8, 2.5), agility=(0.5, 1.5), by=(0.5, 3))
    p |= {"dt": dice.pick([0.05, 0.1, 0.2]), "bx": dice.whole(10, 16)}
    slip, wobble = (rounded(dice.between(0.02, 0.08) * sqrt(p["dt"]), 2) for _ in range(2))
    system = System(
        p,
        {
            "x": "x + dt*speed*cos(heading) + wx",
            "y": "y + dt*speed*sin(heading) + wy",
            "heading": "heading + dt*turn + wh",
        },
        {"turn": "clip(gain*(atan((by - y)/(bx - x)) - heading), -agility, agility)"},
        {"wx": Noise(slip), "wy": Noise(slip), "wh": Noise(wobble)},
    )
    gate = p["bx"] - 3
    across = round(p["by"] * gate / p["bx"], 1)
    rock = f"(x - {gate / 2})^2 + (y - {round(across / 2 + dice.between(1, 2), 1)})^2"
    return Job(
        system,
        initial=dict.fromkeys(system.dynamics, (-0.1, 0.1)),
        steps=ceil(1.4 * gate / (p["speed"] * p["dt"])),
        watches=[Watch(rock, "below")],
        domains={"x": (-2.0, gate + 2.0), rock: POSITIVE},
        goal={"x": (gate - 0.5, gate + 0.5), "y": (round(across - 1, 1), round(across + 1, 1))},
    )


MODELS = [
    pendulum,
    cruise_control,
    servo,
    cart_pole,
    crane,
    lane_keeping,
    spring_chain,
    platoon,
    planar_quadrotor,
    quadrotor,
    satellite,
    rover,
]
