# Source: StochasticBarrier.jl, StochasticBarrierFunctions/benchmarks/linear/systems/twotank/SOS/sos_deg10.yaml (A read as rows)
name: sbjl-two-tank
dynamics:
  x1: 0.9*x1 + 0.45 + w1
  x2: 0.1*x1 + 0.9*x2 - 0.3 + w2
noise:
  w1: {distribution: normal, mean: 0, std: 0.1}
  w2: {distribution: normal, mean: 0, std: 0.1}
sets:
  state: {x1: [1, 10], x2: [1, 10]}
  initial: {x1: [4.75, 5.25], x2: [4.75, 5.25]}
horizon: 10
on_exit: unsafe
target: 0.9999
