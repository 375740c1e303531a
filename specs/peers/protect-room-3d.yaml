# Source: PRoTECT, ex/benchmarks-stochastic/Table 2 - Single Runs/ex3_room_temp_dt_SS.py
name: protect-room-3d
dynamics:
  x1: 0.929*x1 + 0.031*x2 + 0.4 + w1
  x2: 0.031*x1 + 0.898*x2 + 0.031*x3 + 0.4 + w2
  x3: 0.031*x2 + 0.929*x3 + 0.4 + w3
noise:
  w1: {distribution: normal, mean: 0, std: 0.01}
  w2: {distribution: normal, mean: 0, std: 0.01}
  w3: {distribution: normal, mean: 0, std: 0.01}
sets:
  state: {x1: [17, 30], x2: [17, 30], x3: [17, 30]}
  initial: {x1: [17, 18], x2: [17, 18], x3: [17, 18]}
  unsafe:
    - {x1: [29, 30], x2: [29, 30], x3: [29, 30]}
horizon: 3
on_exit: stop
target: 0.999999998
