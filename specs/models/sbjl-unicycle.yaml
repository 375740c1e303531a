# Source: StochasticBarrier.jl, python/experiments/unicycle and benchmarks/nonlinear/systems/unicycle/SOS/sos_1250.yaml. No figure in the repository.
# std 0.01 is from the benchmark (unicycle.json has 0.1, 0.1, 0.01, 0.1). It sets no horizon (default 1): 10 is our choice. Both modes hold at v = 0.05.
name: sbjl-unicycle
parameters: {Ts: 0.01, kp1: 1, kd1: 2, kp2: 6, kd2: 5}
dynamics:
  x: x + Ts*v*cos(th) + w1
  y: y + Ts*v*sin(th) + w2
  th: if(v >= 0.05, th + Ts*((kp1*x*sin(th) - kp2*y*cos(th))/v + (kd1 - kd2)*sin(th)*cos(th)), 0) + w3
  v: if(v >= 0.05, v - Ts*(kp1*x*cos(th) + kp2*y*sin(th) + v*(kd1*cos(th)^2 + kd2*sin(th)^2)), 0) + w4
noise:
  w1: {distribution: normal, mean: 0, std: 0.01}
  w2: {distribution: normal, mean: 0, std: 0.01}
  w3: {distribution: normal, mean: 0, std: 0.01}
  w4: {distribution: normal, mean: 0, std: 0.01}
sets:
  state: {x: [-1, 0.5], y: [-0.5, 1], th: [-1.75, 0.5], v: [-0.5, 1]}
  initial: {x: [-0.01, 0.01], y: [-0.01, 0.01], th: [-0.01, 0.01], v: [-0.01, 0.01]}
horizon: 10
on_exit: unsafe
target: 0.99
