# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex2_A1linear_ct_SS.py. Published (Table3.csv): 0.9454, degree 6, 1.7 s.
# src/functions/ct_SS.py uses |delta|^2 times the Laplacian, which is independent noise of size |delta| on every state.
name: protect-ct-linear-2d-as-coded
time: continuous
dynamics:
  x1: -5*x1 - 4*x2 + 0.5*x2*w1
  x2: -x1 - 2*x2 + 0.5*x2*w2
noise:
  w1: {process: wiener}
  w2: {process: wiener}
sets:
  state: {x1: [-3, 3], x2: [-1.5, 3.5]}
  initial: {x1: [-0.25, 0.25], x2: [2.75, 3.25]}
  unsafe: {x1: [-3, 3], x2: [-1.5, -1]}
horizon: 5
on_exit: stop
target: 0.9998
