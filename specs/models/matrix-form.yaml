# The same problem as x1: 0.9875*x1 + 0.085*x2 + w1, x2: -0.25*x1 + 0.7*x2 + w2.
parameters:
  A: [[1, 0.1], [0, 1]]
  B: [[0.005], [0.1]]
  K: [[-2.5, -3]]
  Q: [[0.0001, 0], [0, 0.0025]]
vectors: {x: 2, w: 2}
define: {u: K*x}
dynamics: {x: A*x + B*u + w}
noise: {w: {distribution: normal, mean: [0, 0], covariance: Q}}
sets:
  state: {x: [-1, 1], x1: [-0.5, 0.5]}
  initial: {x: [-0.1, 0.1]}
horizon: 100
on_exit: unsafe
target: 0.99
