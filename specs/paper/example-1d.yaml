# Source: Oumer, Murali and Zamani, k-Inductive and Interpolation-Inspired Barrier Certificates for
# Stochastic Dynamical Systems, Example 1.
name: example-1d
dynamics:
  x: 0.5*x + 0.05*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [0, 3]}
  initial: {x: [2, 2.3]}
  unsafe: {x: [1.6, 1.9]}
target: 0.99999
