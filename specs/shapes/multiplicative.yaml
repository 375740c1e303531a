# The noise vanishes at the origin, so the proof has no slack there.
name: multiplicative
dynamics:
  x: 0.5*x + 0.5*x*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-2, 2]}
  initial: {x: [-0.1, 0.1]}
  unsafe: [{x: [-2, -1]}, {x: [1, 2]}]
target: 0.9998
