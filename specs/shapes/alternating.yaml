# The state jumps between the neighbourhoods of 1 and -1, over the unsafe set between them.
# One quadratic cannot be low on both sides and high in the middle; with k = 2 each side has its own.
name: alternating
dynamics:
  x: -x + 0.01*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-2, 2]}
  initial: {x: [0.95, 1.05]}
  unsafe: {x: [-0.2, 0.2]}
horizon: 50
target: 0.999
