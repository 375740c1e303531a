# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex1_ct_SS.py. Published (Table3.csv): 0.99999969, degree 6, 0.33 s.
# beta is 0.06 in the code and 0.6 in the paper; the code is followed. The Poisson term is not compensated.
name: protect-ct-room-1d
time: continuous
parameters: {eta: 0.005, beta: 0.06, theta: 0.156, Te: -15, Th: 48}
dynamics:
  x: -(2*eta + beta)*x + theta*(Th - x)*(0.7 - 0.0120155*x) + beta*Te + 0.1*w + 0.1*p
noise:
  w: {process: wiener}
  p: {process: poisson, rate: 0.1}
sets:
  state: {x: [1, 50]}
  initial: {x: [19.5, 20]}
  unsafe:
    - {x: [1, 17]}
    - {x: [23, 50]}
horizon: 5
on_exit: stop
target: 0.999999
