# Source: Zinoex/IntervalMDPAbstractions.jl, examples/systems/linear_stochastically_switched.jl. No figure in the repository.
# m = 1 picks the first mode. No initial set in the source: the point (0.5, -0.5) is our choice. Exits are read as unsafe.
name: imdp-switched-reach
dynamics:
  x1: m*(0.1*x1 + 0.9*x2 + 0.3*w1) + (1 - m)*(0.8*x1 + 0.2*x2 + 0.2*w1)
  x2: m*(0.8*x1 + 0.2*x2 + 0.2*w2) + (1 - m)*(0.1*x1 + 0.9*x2 + 0.1*w2)
noise:
  w1: {distribution: normal, mean: 0, std: 1}
  w2: {distribution: normal, mean: 0, std: 1}
  m: {distribution: bernoulli, p: 0.7}
sets:
  state: {x1: [-2, 2], x2: [-2, 2]}
  initial: {x1: 0.5, x2: -0.5}
  unsafe: {x1: [1, 2], x2: [0, 1]}
  goal: {x1: [-1, 0], x2: [-1, 1]}
horizon: 10
on_exit: unsafe
target: 0.74
