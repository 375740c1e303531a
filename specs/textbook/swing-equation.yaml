# A generator on an infinite bus, with a fluctuating load, must stay in step.
time: continuous
parameters: {M: 0.2, D: 0.3, Pm: 0.5, Pmax: 1}
dynamics:
  delta: omega
  omega: (Pm - Pmax*sin(delta) - D*omega + 0.1*w)/M
noise:
  w: {process: wiener}
sets:
  state: {delta: [-0.5, pi/2], omega: [-3, 3]}
  initial: {delta: [0.45, 0.6], omega: [-0.1, 0.1]}
horizon: 20
on_exit: unsafe
target: 0.99
