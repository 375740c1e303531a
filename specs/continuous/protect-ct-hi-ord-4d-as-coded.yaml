# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex4_hi_ord_ct_SS.py. Published (Table3.csv): 0.99942, degree 6, 1322 s (Table2.csv: 0.9924, degree 4, 64 s).
# src/functions/ct_SS.py uses |delta|^2 times the Laplacian, which is independent noise of size |delta| on every state.
name: protect-ct-hi-ord-4d-as-coded
time: continuous
dynamics:
  x1: x2 + 0.2*w1
  x2: x3 + 0.2*w2
  x3: x4 + 0.2*w3
  x4: -576*x1 - 2400*x2 - 4180*x3 - 3980*x4 + 0.2*w4
noise:
  w1: {process: wiener}
  w2: {process: wiener}
  w3: {process: wiener}
  w4: {process: wiener}
sets:
  state: {x1: [-2, 2], x2: [-2, 2], x3: [-2, 2], x4: [-2, 2]}
  initial: {x1: [0.5, 1.5], x2: [0.5, 1.5], x3: [0.5, 1.5], x4: [0.5, 1.5]}
  unsafe: {x1: [-2.4, -1.6], x2: [-2.4, -1.6], x3: [-2.4, -1.6], x4: [-2.4, -1.6]}
horizon: 3
on_exit: stop
target: 0.9995
