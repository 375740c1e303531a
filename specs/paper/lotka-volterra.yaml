# Source: Oumer, Murali and Zamani, k-Inductive and Interpolation-Inspired Barrier Certificates for
# Stochastic Dynamical Systems, the 2-D case study.
name: lotka-volterra
parameters: {T: 0.1, theta: 1.1, phi: 0.4, psi: 0.4, delta: 0.1, G0: 0.01, G1: 0.005}
dynamics:
  v: v + T*(theta*v*(1 - v) - phi*v*p) + G0*w
  p: p - T*(psi*p - delta*v*p) + G1*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {v: [0, 10], p: [0, 5]}
  initial: {v: [6, 7], p: [2, 3]}
  unsafe: {v: [3, 5], p: [0, 3]}
target: 0.999
