# No noise and no horizon: a proof of certain safety for all time.
name: deterministic

# A spiral that winds into the origin.
dynamics:
  x: 0.8*x - 0.3*y
  y: 0.3*x + 0.8*y

sets:
  state: {x: [-3, 3], y: [-3, 3]}
  initial: {x: [1, 1.5], y: [-0.25, 0.25]}
  unsafe: {x: [-3, -1.5]}

on_exit: unsafe

# Without noise a run is safe or it is not, so any proof gives the bound 1.
target: 1
