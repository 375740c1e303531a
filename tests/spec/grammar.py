"""Random text with functions, guards, vectors and sets. Much of it is a valid spec."""

_FUNCTIONS = (
    *("sin", "cos", "atan", "tanh", "abs", "sign", "exp", "sat", "np.sin", "relu", "cosh"),
    *("sqrt", "log", "tan", "log2", "norm", "sum"),
)
_NUMBERS = ("0", "1", "2", "3", "0.1", "0.5", "1/3", "7", "1e-9", "1e9", "pi", "sqrt(2)", "exp(-1)")
_EXPONENTS = ("2", "2", "3", "-1", "0.5", "(-3/2)", "(1/3)", "0", "9", "pi")
_RELATIONS = ("<=", ">=", "<", ">", "==", "!=")


def formula(rng, leaves, depth=3):
    def part():
        return formula(rng, leaves, depth - 1)

    if depth <= 0 or rng.random() < 0.2:
        return rng.choice(leaves if leaves and rng.random() < 0.65 else _NUMBERS)
    forms = [
        lambda: f"{part()} {rng.choice('+-')} {part()}",
        lambda: f"{part()} + {part()}*{part()}",
        lambda: f"({part()}){rng.choice(['*', '*', '.*', '/', '@'])}({part()})",
        lambda: f"({part()})^{rng.choice(_EXPONENTS)}",
        lambda: f"{rng.choice(_FUNCTIONS)}({part()})",
        lambda: f"{rng.choice(_FUNCTIONS)}(1 + ({part()})^2)",
        lambda: f"{rng.choice(['min', 'max', 'pow'])}({part()}, {part()})",
        lambda: f"clip({part()}, -1, {part()})",
        lambda: f"if({condition(rng, leaves, depth - 1)}, {part()}, {part()})",
    ]
    return rng.choice(forms)()


def condition(rng, leaves, depth):
    text = f"{formula(rng, leaves, depth)} {rng.choice(_RELATIONS)} {formula(rng, leaves, 0)}"
    if rng.random() < 0.25:
        return f"{text} {rng.choice(['and', 'or'])} {condition(rng, leaves, depth - 1)}"
    return text


def _inequality(rng):
    a, b, c = (rng.choice(_NUMBERS) for _ in range(3))
    left = rng.choice(
        [
            f"(x1 - {a})^2 + {b}*(y + x2)^2",
            f"{a}*x1 - {b}*y",
            f"x1^{rng.randint(1, 9)}*y^{rng.randint(1, 9)} - {a}*x2^{rng.randint(1, 30)}",
            *("x'*A*x", "A*x", "norm(x)", f"abs(y - {a})", "max(x)", "sum(x)^4 + y"),
            formula(rng, ["x1", "y"], 1),
        ]
    )
    return f"{left} {rng.choice(['<=', '<=', '<=', '>=', '='])} {c}"


def _piece(rng, given):
    if rng.random() < 0.3:
        given = given | {
            rng.choice(["x1", "y"]): [f"-{rng.choice(_NUMBERS)}", rng.choice(_NUMBERS)]
        }
    count = rng.choice([0, 0, 0, 1, 1, 2, 3])
    return given | ({"where": [_inequality(rng) for _ in range(count)]} if count else {})


def spec(rng):
    size, continuous = rng.choice([2, 2, 3, 7]), rng.random() < 0.3
    constant = formula(rng, [], rng.choice([0, 0, 2]))
    laws = [
        {"distribution": "normal", "mean": 0, "std": "c"},
        {"distribution": "uniform", "low": "-c", "high": 1},
        {"distribution": "discrete", "values": [1, "c"], "probabilities": ["1/3", "2/3"]},
        {"moments": [0, 1, 0, 3]},
    ]
    joint = {"distribution": "normal", "mean": 0, "covariance": "A*A'"}
    if continuous:
        laws, joint = [{"process": "poisson", "rate": "c"}], {"process": "wiener"}
    scalars = ["y", "y", "x1", "x[2]", "d", "c", *["v"] * (not continuous)]
    leaves = rng.choice([["x", "A*x", "A'*sin(x)", "u"], ["x[i]", "x[i - 1]", "i", "A[i, 1]", "u"]])
    state = {"x": [-2, 2], "y": rng.choice([[-3, 3], [0, "pi"], [0, "inf"]])}
    start = {"x": [0, 0.1], "y": [0, 0.1]}
    sets = {
        "state": _piece(rng, state) if rng.random() < 0.1 else state,
        "initial": _piece(rng, start) if rng.random() < 0.3 else start,
        "unsafe": [_piece(rng, {"y": [1, 3]}) for _ in range(rng.randint(0, 2))],
        "goal": rng.choice([None, _piece(rng, {"x1": [-1, 0.5]})]),
    }
    return {
        "time": "continuous" if continuous else "discrete",
        "parameters": {
            "c": constant,
            "A": [[rng.choice([0, 0, 1, -0.5, "c"]) for _ in range(size)] for _ in range(size)],
        },
        "vectors": {"x": {"size": size, "ring": rng.random() < 0.8}, "w": size},
        "define": {"u": formula(rng, scalars, rng.randint(0, 2))},
        "dynamics": {
            "x": formula(rng, leaves, rng.randint(0, 2)),
            "y": f"{formula(rng, [*scalars, 'u'], rng.randint(0, 3))} + v + w1",
        },
        "noise": {"v": rng.choice(laws), "w": rng.choice([joint, *laws])},
        "disturbances": {"d": rng.choice([[-1, 1], ["1/3", "pi"], "c"])},
        "sets": sets,
        "horizon": rng.choice([None, 3, "2*pi" if continuous else 0]),
        "on_exit": "unsafe",
    }
