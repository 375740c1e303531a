"""The terms and the laws of noise that random systems are made of."""

# In a term, x is the equation's own variable and y the other. c is small, k about 1, t a level.
TERMS = {
    "function": [
        "{c}*sin({k}*{x})",
        "{c}*sin({x} - {y}/2)",
        "{c}*(cos({k}*{y}) - 1)",
        "{c}*tanh({k}*{y})",
        "{c}*atan({k}*{x})",
        "{c}*tan({x}/5)",
        "{c}*(exp({x}/3) - 1)",
        "{c}*{x}*exp(-{x}^2)",
        "{c}*log(1 + {x}^2)",
        "{c}*(sqrt(1 + {y}^2) - 1)",
        "{c}*{x}/(1 + {x}^2)",
        "{c}*((1 + {x}^2)^(1/3) - 1)",
        "{c}*{x}*sqrt(2)/pi",
    ],
    "guard": [
        "{c}*clip({k}*{y}, -0.4, 0.3)",
        "{c}*abs({x})",
        "{c}*max({x}, {t})",
        "{c}*min({x}, {y}/2)",
        "{c}*sign({x} - {t})/3",
        "if({x} >= {t}, {c}*{x}, 0)",
        "if({y} < {t}, {c}/3, {c}*{x}^2/4)",
        "{c}*clip(2*sin({x}), -0.5, 0.5)",
    ],
    "disturbance": [
        "{c}*d/3",
        "{c}*d*{x}",
        "{c}*(d + e)/5",
        "{c}*d^2/3",
        "{c}*clip({x} + d, -0.5, 0.5)/2",
        "{c}*sin({x} + d)/3",
    ],
    "finite noise inside": [
        "{c}*max(0, {x} + a/2)",
        "{c}*sin({x} + a)/2",
        "{c}*abs({x} - a/3)",
        "if({x} + a/2 >= {t}, {c}/2, 0)",
    ],
    "other noise inside": ["{c}*tanh(u)/4", "{c}*clip({x} + u, -0.3, 0.3)/2"],
    "polynomial": ["{c}*{x}^2/3", "{c}*{x}*{y}/3", "{c}*{x}/3"],
}
SHARES = {"function": 4, "guard": 4, "disturbance": 4, "finite noise inside": 2}
COIN = {"distribution": "discrete", "values": [-1, 1], "probabilities": [0.6, 0.4]}
NORMAL = {"distribution": "normal", "mean": 0, "std": 1}
# Several are off centre.
BOUNDED = [
    {"distribution": "uniform", "low": -1, "high": 2},
    {"distribution": "beta", "a": 2, "b": 1},
    {"distribution": "discrete", "values": [-1, 0, 3], "probabilities": [0.3, 0.6, 0.1]},
    {"distribution": "discrete", "values": [-0.5, 2], "probabilities": [0.85, 0.15]},
]
NOISES = [
    *BOUNDED,
    NORMAL,
    NORMAL | {"mean": 0.2},
    {"distribution": "exponential", "rate": 2},
    {"distribution": "laplace", "mean": 0, "scale": 0.7},
    {"distribution": "gamma", "shape": 2, "rate": 3},
]
RARE_SHOCK = {"distribution": "discrete", "values": [0.5, 60], "probabilities": [0.97, 0.03]}
