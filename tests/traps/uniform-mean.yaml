# True safety 0. Catches a wrong moment of off-centre noise.
name: uniform-mean
dynamics:
  x: w
noise:
  w: {distribution: uniform, low: 0.9, high: 1.1}
sets:
  state: {x: [0, 1.1]}
  initial: {x: [0, 0.01]}
  unsafe:
    - {x: [0.9, 1.1]}
horizon: 1
on_exit: stop
