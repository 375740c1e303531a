# True safety 0. Catches a small violation at each of many steps.
name: slow-drift
dynamics:
  x: x + 0.1
sets:
  state: {x: [0, 100]}
  initial: {x: [0, 0.1]}
  unsafe: {x: [50, 100]}
horizon: 600
