# A stable linear system with additive noise: the smallest useful spec.
name: base
dynamics:
  x: 0.5*x + 0.1*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-2, 2]}
  initial: {x: [-0.1, 0.1]}
  unsafe: {x: [1, 2]}
horizon: 10
target: 0.9999
