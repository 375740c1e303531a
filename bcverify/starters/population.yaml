# Nonlinear dynamics, with noise that multiplies the state.
name: population

parameters: {rate: 0.5, capacity: 1000, harvest: 0.1}

# Logistic growth under a harvest whose yield varies from year to year.
dynamics:
  N: N + rate*N*(1 - N/capacity) - harvest*N*effort

noise:
  effort: {distribution: uniform, low: 0.5, high: 1.5}

# With on_exit: unsafe, the state set alone can say what is safe. Units need no scaling.
sets:
  state: {N: [400, 1100]}
  initial: {N: [700, 900]}

horizon: 50
on_exit: unsafe
target: 0.999
