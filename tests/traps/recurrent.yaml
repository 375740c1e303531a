# True safety 0 over unbounded time. Catches a drift hidden in a solver's tolerance.
name: recurrent
dynamics:
  x: 0.5*x + 0.05*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x: [-3, 3]}
  initial: {x: [-0.1, 0.1]}
  unsafe: {x: [1, 3]}
