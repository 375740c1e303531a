# True safety 0: the initial and unsafe sets share the point 1.
name: touching
dynamics:
  x: 0.5*x + 0.1*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-2, 2]}
  initial: {x: [0, 1]}
  unsafe: {x: [1, 2]}
horizon: 10
