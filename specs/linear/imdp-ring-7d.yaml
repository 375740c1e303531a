# Source: Zinoex/IntervalMDPAbstractions.jl, examples/systems/almost_identity.jl. No figure in the repository.
# The source takes any dimension and has no initial set: 7 and the origin are our choices.
name: imdp-ring-7d
dynamics:
  x1: 0.7*x1 - 0.1*x2 + w1
  x2: 0.7*x2 - 0.1*x3 + w2
  x3: 0.7*x3 - 0.1*x4 + w3
  x4: 0.7*x4 - 0.1*x5 + w4
  x5: 0.7*x5 - 0.1*x6 + w5
  x6: 0.7*x6 - 0.1*x7 + w6
  x7: 0.7*x7 - 0.1*x1 + w7
noise:
  w1: {distribution: normal, mean: 0, variance: 0.01}
  w2: {distribution: normal, mean: 0, variance: 0.01}
  w3: {distribution: normal, mean: 0, variance: 0.01}
  w4: {distribution: normal, mean: 0, variance: 0.01}
  w5: {distribution: normal, mean: 0, variance: 0.01}
  w6: {distribution: normal, mean: 0, variance: 0.01}
  w7: {distribution: normal, mean: 0, variance: 0.01}
sets:
  state: {x1: [-1, 1], x2: [-1, 1], x3: [-1, 1], x4: [-1, 1], x5: [-1, 1], x6: [-1, 1], x7: [-1, 1]}
  initial: {x1: 0, x2: 0, x3: 0, x4: 0, x5: 0, x6: 0, x7: 0}
horizon: 10
on_exit: unsafe
target: 0.999999999
