# Source: StochasticBarrier.jl, StochasticBarrierFunctions/benchmarks/linear/systems/contraction/SOS/sos_deg2.yaml
name: sbjl-contraction
dynamics:
  x1: 0.95*x1 + w1
  x2: 0.95*x2 + w2
noise:
  w1: {distribution: normal, mean: 0, std: 0.1}
  w2: {distribution: normal, mean: 0, std: 0.1}
sets:
  state: {x1: [-1, 2], x2: [-1, 2]}
  initial: {x1: [-0.05, 0.05], x2: [-0.05, 0.05]}
horizon: 10
on_exit: unsafe
target: 0.9996
