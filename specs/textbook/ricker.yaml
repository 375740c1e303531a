# Ricker's stock and recruitment model, in a noisy environment. The stock must not collapse.
parameters: {r: 0.8, K: 100}
dynamics:
  N: N*exp(r*(1 - N/K))*(1 + w)
noise:
  w: {distribution: normal, mean: 0, std: 0.12}
sets:
  state: {N: [45, 200]}
  initial: {N: [90, 110]}
horizon: 50
on_exit: unsafe
target: 0.99
