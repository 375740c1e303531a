# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex2_van_der_pol_oscillator_dt_SS_uniform.py
name: protect-van-der-pol
dynamics:
  x1: x1 + 0.1*x2 + w1
  x2: x2 + 0.1*(-x1 + (1 - x1^2)*x2) + w2
noise:
  w1: {distribution: uniform, low: -0.02, high: 0.02}
  w2: {distribution: uniform, low: -0.02, high: 0.02}
sets:
  state: {x1: [-7, 7], x2: [-7, 7]}
  initial: {x1: [-5, 5], x2: [-5, 5]}
  unsafe:
    - {x1: [-7, -6], x2: [-7, -6]}
    - {x1: [6, 7], x2: [6, 7]}
horizon: 5
on_exit: stop
target: 0.999
