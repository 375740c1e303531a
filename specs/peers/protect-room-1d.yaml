# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex1_dt_SS.py
name: protect-room-1d
parameters: {beta: 0.06, theta: 0.145, Te: -15, Th: 45, R: 0.1}
dynamics:
  x: (1 - beta - theta*(0.8 - 0.0120155*x))*x + theta*Th*(0.8 - 0.0120155*x) + beta*Te + R*w
noise:
  w: {distribution: exponential, rate: 1}
sets:
  state: {x: [1, 50]}
  initial: {x: [19.5, 20]}
  unsafe:
    - {x: [1, 17]}
    - {x: [23, 50]}
horizon: 5
on_exit: stop
target: 0.99999995
