# Fifty masses on springs: 100 states.
vectors: {p: {size: 50, ring: true}, v: 50, w: 50}
dynamics:
  p: p + 0.1*v
  v: v[i] + 0.1*(p[i-1] + p[i+1] - 3*p[i] - 1.5*v[i]) + w[i]
noise: {w: {distribution: normal, mean: 0, std: 0.05}}
sets: {state: {p: [-0.5, 0.5], v: [-2, 2]}, initial: {p: [-0.05, 0.05], v: 0}}
horizon: 200
on_exit: unsafe
target: 0.999999999
