# A thousand heated rooms in a ring, each with its own valve. No failure in 2,000 simulated runs.
parameters: {N: 1000}
vectors: {T: {size: N, ring: true}, w: N}
dynamics:
  T: T[i] + 0.02*(T[i-1] + T[i+1] - 2*T[i]) + 0.06*(-1 - T[i]) + 0.145*(50 - T[i])*(0.29 - 0.05*(T[i] - 20)) + w[i]
noise: {w: {distribution: normal, mean: 0, std: 0.25}}
sets: {state: {T: [17, 23]}, initial: {T: [19.5, 20.5]}}
horizon: 100
on_exit: unsafe
target: 0.99
