# Unbounded state and unsafe sets.
name: whole-line
dynamics:
  x: 0.5*x + 0.1*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-inf, inf]}
  initial: {x: [-0.1, 0.1]}
  unsafe: {where: ["x^2 >= 1"]}
horizon: 10
target: 0.99
