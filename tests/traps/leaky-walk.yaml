# True safety 0.732. Catches functions that are negative outside the state set.
name: leaky-walk
dynamics:
  x: x + 0.5*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [0, 1]}
  initial: {x: [0, 0.01]}
  unsafe: {x: [0.5, 1]}
