# Source: StochasticBarrier.jl, StochasticBarrierFunctions/benchmarks/linear/systems/room/SOS/sos_deg6.yaml
name: sbjl-room-3d
dynamics:
  x1: 0.929*x1 + 0.031*x2 + 0.4 + w1
  x2: 0.031*x1 + 0.898*x2 + 0.031*x3 + 0.4 + w2
  x3: 0.031*x2 + 0.929*x3 + 0.4 + w3
noise:
  w1: {distribution: normal, mean: 0, std: 0.1}
  w2: {distribution: normal, mean: 0, std: 0.1}
  w3: {distribution: normal, mean: 0, std: 0.1}
sets:
  state: {x1: [17, 29], x2: [17, 29], x3: [17, 29]}
  initial: {x1: [21, 22], x2: [21, 22], x3: [21, 22]}
horizon: 10
on_exit: unsafe
target: 0.71
