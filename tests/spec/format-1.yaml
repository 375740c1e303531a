# Every form of the first spec format. All later releases must read this file as it stands.
name: format-1
parameters: {T: 0.1, gain: 1 - 2*T, steps: 5}
dynamics:
  x: gain*x + T*(y - x^3) + (a + b + c + d + e)/100
  y: y**2/4 - 1e-2*x*(f + g + h + m) + (w1 - w2 + n)/50
noise:
  a: {distribution: normal, mean: 1/2, std: 2}
  n: {distribution: gaussian, mean: 0, variance: 2}
  b: {distribution: uniform, low: -1, high: 3}
  c: {distribution: exponential, rate: 4}
  d: {distribution: laplace, mean: 1, scale: T}
  e: {distribution: gamma, shape: 2, rate: 3}
  f: {distribution: beta, a: 2, b: 5}
  g: {distribution: bernoulli, p: 0.25}
  h: {distribution: discrete, values: [-1, 2], probabilities: [2/3, 1/3]}
  m: {distribution: moments, moments: [0, 1, 0, 3, 0, 15]}
  w1, w2: {distribution: normal, mean: [0, 1], covariance: [[2, 1], [1, 3]]}
sets:
  state: {x: [-2, 2], y: [-inf, inf], where: ["x^2 + y^2 <= 9"]}
  initial:
    - {x: [-0.1, 0.1], y: 0}
    - {where: ["-1 <= 2*y <= 1", "x = y"]}
  unsafe:
    - {x: [1.5, inf]}
    - where:
        - (x + 1)^2 + (y - 2)^2 <= 1/4
horizon: 2*steps
on_exit: unsafe
target: 0.9
search:
  family: [ibc, chain]
  degree: [2, 4..6]
  ell: 1..2
  k: 1
  alpha: [[0.5], [0.4, 1]]
  beta: 2
  cover: safe
