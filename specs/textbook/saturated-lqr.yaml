# A sampled double integrator under state feedback, with a limit on the force.
parameters: {A: [[1, 0.1], [0, 1]], B: [[0.005], [0.1]], K: [[2.5, 3.4]]}
vectors: {x: 2, w: 2}
dynamics:
  x: A*x + B*sat(-K*x) + w
noise:
  w: {distribution: normal, mean: 0, std: 0.025}
sets:
  state: {x: [-1, 1]}
  initial: {x: [-0.2, 0.2]}
horizon: 100
on_exit: unsafe
target: 0.99
