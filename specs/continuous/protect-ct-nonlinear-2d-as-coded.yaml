# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex2_nonlinear_ct_SS.py. Published (Table3.csv): 0.7150, degree 6, 1.7 s.
# src/functions/ct_SS.py uses |delta|^2 times the Laplacian, which is independent noise of size |delta| on every state.
name: protect-ct-nonlinear-2d-as-coded
time: continuous
dynamics:
  x1: x2 + 0.5*w1
  x2: -x1 - x2 - 0.5*x1^3 + 0.5*w2
noise:
  w1: {process: wiener}
  w2: {process: wiener}
sets:
  state: {x1: [-3, 3], x2: [-3, 3]}
  initial: {x1: [-1, 1], x2: [-1, 1]}
  unsafe: {x1: [-3, 3], x2: [2.25, 3]}
horizon: 5
on_exit: stop
target: 0.9
