# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex2_two_tanks_dt_SS.py
name: protect-two-tanks
dynamics:
  x1: 0.9*x1 + 0.45 + w1
  x2: 0.1*x1 + 0.9*x2 - 0.3 + w2
noise:
  w1: {distribution: normal, mean: 0, std: 0.01}
  w2: {distribution: normal, mean: 0, std: 0.01}
sets:
  state: {x1: [1, 10], x2: [1, 10]}
  initial: {x1: [1.75, 2.25], x2: [1.75, 2.25]}
  unsafe:
    - {x1: [9, 10], x2: [9, 10]}
horizon: 5
on_exit: stop
target: 0.9999999
