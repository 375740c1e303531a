# Source: PRoTECT, ex/benchmarks-deterministic/PRoTECT-versions/ex2_DC_Motor_dt_DS.py
name: protect-det-dc-motor
dynamics:
  x1: x1 + 0.01*(-100*x1 - x2)
  x2: x2 + 0.01*(x1 - 100*x2)
sets:
  state: {x1: [0.1, 0.5], x2: [0.1, 1]}
  initial: {x1: [0.1, 0.4], x2: [0.1, 1]}
  unsafe:
    - {x1: [0.45, 0.5], x2: [0.6, 1]}
on_exit: stop
target: 1
