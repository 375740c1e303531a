# Source: PRoTECT, ex/benchmarks-deterministic/PRoTECT-versions/ex2_TwoRoomTemp_dt_DS.py
name: protect-det-two-room
dynamics:
  x1: 0.725*x1 + 0.25*x2 + 0.375
  x2: 0.25*x1 + 0.71*x2 + 0.6
sets:
  state: {x1: [18, 23], x2: [18, 23]}
  initial: {x1: [18, 19.75], x2: [18, 19.75]}
  unsafe:
    - {x1: [22, 23], x2: [22, 23]}
on_exit: stop
target: 1
