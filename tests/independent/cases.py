"""Small problems that between them use each part of the format, with the options to solve them."""

NORMAL = {"distribution": "normal", "mean": 0, "std": 1}
UNIFORM = {"distribution": "uniform", "low": -1, "high": 1}
SQUARE = {"x": [-2, 2], "y": [-2, 2]}
NEAR_ORIGIN = {"x": [-0.1, 0.1], "y": [-0.1, 0.1]}


def line(step, noise, **sets):
    usual = {"state": {"x": [-2, 2]}, "initial": {"x": [-0.1, 0.1]}, "unsafe": {"x": [1, 2]}}
    return {"dynamics": {"x": step}, "noise": noise, "sets": usual | sets}


def plane(x, y, noise, **sets):
    usual = {"state": SQUARE, "initial": NEAR_ORIGIN, "unsafe": {"x": [1, 2]}}
    return {"dynamics": {"y": y, "x": x}, "noise": noise, "sets": usual | sets}


ADDITIVE = line("0.5*x + 0.1*w", {"w": NORMAL})
MULTIPLICATIVE = line("0.5*x + 0.5*x*w", {"w": NORMAL}, unsafe=[{"x": [-2, -1]}, {"x": [1, "inf"]}])
BOUNDED = line("0.6*x + 0.1*x^2 + 0.5*w", {"w": UNIFORM}, state={"x": [-1, 1.2]})
WHOLE_LINE = line(
    "0.5*x + 0.1*w",
    {"w": {"distribution": "laplace", "mean": 0.1, "scale": 0.5}},
    state={"x": ["-inf", "inf"]},
    unsafe={"where": ["x^2 >= 1"]},
)
ONE_SIDED = line(
    "0.4*x + 0.05*a + 0.02*b*x + 0.1*c - 0.1*d + e",
    {
        "a": {"distribution": "exponential", "rate": 2},
        "b": {"distribution": "gamma", "shape": 1.5, "rate": 3},
        "c": {"distribution": "beta", "a": 2, "b": 0.5},
        "d": {"distribution": "bernoulli", "p": 0.3},
        "e": {"distribution": "normal", "mean": 0.01, "variance": 0},
    },
    state={"x": [0, 2]},
    initial={"x": 0.2},
)
MOMENTS = line("0.5*x + 0.1*w", {"w": {"moments": [0.1, 1, 0.2, 4]}})
CORRELATED = plane(
    "0.5*x + 0.1*u",
    "0.2*x + 0.4*y + 0.1*v + 0.05*w",
    {
        "u, v, w": {
            "distribution": "normal",
            "mean": [0.1, 0, -0.2],
            "covariance": [[1, 1, 0.5], [1, 1, 0.5], [0.5, 0.5, 2]],
        }
    },
    unsafe=[{"x": [1, 2], "y": [0, 2]}, {"where": ["(x + 1.5)^2 + (y + 1.5)^2 <= 1/4"]}],
)
DISC = plane(
    "0.5*x + 0.3*u",
    "0.1*x + 0.5*y + v",
    {
        "u": UNIFORM,
        "v": {"distribution": "discrete", "values": [-0.1, 0.6, 9], "probabilities": [0.9, 0.1, 0]},
    },
    state={"x": [-1, 1], "y": [-1, 1], "where": ["x^2 + y^2 <= 1"]},
    initial=[{"x": [-0.1, 0.1], "y": 0}, {"where": ["x^2 + y^2 <= 0.01"]}],
    unsafe={"x": [0.9, 3]},
)
NO_NOISE = plane("x/2 + y/10", "y/3", {}, initial={"where": ["x^2 + y^2 <= 1/4"]})

CASES = {
    "bc": (ADDITIVE, "--family bc --degree 4 --horizon 10 --cover state"),
    "bc-whole-line": (WHOLE_LINE, "--family bc --degree 2 --horizon 5 --cover safe"),
    "bc-correlated": (CORRELATED, "--family bc --degree 2 --horizon 3 --cover safe"),
    "ibc": (MULTIPLICATIVE, "--family ibc --degree 2 --ell 2 --alpha 0.7,1.5"),
    "ibc-short": (MOMENTS, "--family ibc --degree 4 --ell 2 --alpha 2 --horizon 2"),
    "kbc": (BOUNDED, "--family kbc --degree 2 --k 2 --horizon 3 --on-exit unsafe"),
    "kbc-assume": (MULTIPLICATIVE, "--family kbc --degree 2 --k 3 --on-exit assume"),
    "kibc1": (ADDITIVE, "--family kibc1 --degree 4 --ell 1 --k 3 --alpha 2 --horizon 7"),
    "kibc1-unbounded": (MULTIPLICATIVE, "--family kibc1 --degree 2 --ell 1 --k 2 --alpha 0.8"),
    "kibc2": (MULTIPLICATIVE, "--family kibc2 --degree 2 --ell 3 --k 3 --alpha 0.9 --beta 0.6,0.7"),
    "kibc2-exits": (
        ADDITIVE,
        "--family kibc2 --degree 2 --ell 1 --k 2 --alpha 1 --beta 1 --horizon 4 --on-exit unsafe",
    ),
    "chain": (ONE_SIDED, "--family chain --degree 4 --ell 2 --k 2 --horizon 6 --cover safe"),
    "chain-disc": (DISC, "--family chain --degree 2 --ell 3 --horizon 2 --on-exit unsafe"),
    "chain-time-0": (ADDITIVE, "--family chain --degree 2 --ell 1 --horizon 0"),
    "invariant": (NO_NOISE, "--family invariant --degree 2 --ell 2 --beta 0.5"),
}
