# Source: TendTo/lucid, benchmarks/integration/jair-barrier3.yaml.
# noise_scale is a std. Ambiguous: the Monte Carlo baseline draws noise for each state (followed); cli.py adds one scalar draw. Exits are read as stop.
name: lucid-barr3
dynamics:
  x1: x1 + 0.1*x2 + w1
  x2: x2 + 0.1*(x1^3/3 - x1 - x2) + w2
noise:
  w1: {distribution: normal, mean: 0, std: 0.01}
  w2: {distribution: normal, mean: 0, std: 0.01}
sets:
  state: {x1: [-3, 2.5], x2: [-2, 1]}
  initial:
    - {x1: [1, 2], x2: [-0.7, 0.3]}
    - {x1: [-1.8, -1.4], x2: [-0.1, 0.1]}
    - {x1: [-1.4, -1.2], x2: [-0.5, 0.1]}
  unsafe:
    - {x1: [0.4, 0.6], x2: [0.2, 0.6]}
    - {x1: [0.6, 0.7], x2: [0.2, 0.4]}
horizon: 5
on_exit: stop
target: 0.9999
