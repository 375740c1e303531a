# Source: TendTo/lucid, tests/config/barrier2.yaml (an Euler step of Barr2 in FOSSIL). No figure in the repository.
# noise_scale is a std; noise is read as one draw for each state, and exits as stop.
name: lucid-barr2
dynamics:
  x1: x1 + 0.1*(x2 - 1 + exp(-x1)) + w1
  x2: x2 - 0.1*sin(x1)^2 + w2
noise:
  w1: {distribution: normal, mean: 0, std: 0.01}
  w2: {distribution: normal, mean: 0, std: 0.01}
sets:
  state: {x1: [-2, 2], x2: [-2, 2]}
  initial: {where: ["(x1 + 0.5)^2 + (x2 - 0.5)^2 <= 0.16"]}
  unsafe: {where: ["(x1 - 0.7)^2 + (x2 + 0.7)^2 <= 0.09"]}
horizon: 5
on_exit: stop
target: 0.995
