# Six rooms in a ring, each with its own noise: a test of size.
name: linear-6d
parameters: {a: 0.7, b: 0.1}
dynamics:
  x1: a*x1 + b*(x6 + x2) + w1
  x2: a*x2 + b*(x1 + x3) + w2
  x3: a*x3 + b*(x2 + x4) + w3
  x4: a*x4 + b*(x3 + x5) + w4
  x5: a*x5 + b*(x4 + x6) + w5
  x6: a*x6 + b*(x5 + x1) + w6
noise:
  w1: {distribution: normal, mean: 0, std: 0.05}
  w2: {distribution: normal, mean: 0, std: 0.05}
  w3: {distribution: normal, mean: 0, std: 0.05}
  w4: {distribution: normal, mean: 0, std: 0.05}
  w5: {distribution: normal, mean: 0, std: 0.05}
  w6: {distribution: normal, mean: 0, std: 0.05}
sets:
  state: {x1: [-2, 2], x2: [-2, 2], x3: [-2, 2], x4: [-2, 2], x5: [-2, 2], x6: [-2, 2]}
  initial:
    {x1: [-0.2, 0.2], x2: [-0.2, 0.2], x3: [-0.2, 0.2], x4: [-0.2, 0.2], x5: [-0.2, 0.2], x6: [-0.2, 0.2]}
  unsafe: {x1: [1.2, 2]}
horizon: 20
target: 0.998
