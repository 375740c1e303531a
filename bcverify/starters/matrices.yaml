# A linear system and its controller, in matrix form.
name: matrices

# A matrix is a list of rows, and a plain list is a column.
parameters:
  A: [[1, 0.1], [0, 1]]
  B: [[0.005], [0.1]]
  K: [[-2.5, -3]]
  Q: [[0.0001, 0.0001], [0.0001, 0.0025]]

# x stands for the column (x1, x2).
vectors: {x: 2, w: 2}

define:
  u: K*x

dynamics:
  x: A*x + B*u + w

noise:
  w: {distribution: normal, mean: 0, covariance: Q}

# A vector's name stands for each of its elements, and an element's own entry wins.
sets:
  state: {x: [-1, 1], x1: [-0.5, 0.5]}
  initial: {x: [-0.1, 0.1]}

horizon: 100
on_exit: unsafe
target: 0.999
