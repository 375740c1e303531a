# Source: Oumer, Murali and Zamani, k-Inductive and Interpolation-Inspired Barrier Certificates for
# Stochastic Dynamical Systems, the 4-D case study.
name: predator-prey-4d
parameters: {r: 1.6, b: 0.3, h: 20, alpha: 0.2, beta: 0.2, xi: 0.08, n: 0.3,
             d1: 0.08, d2: 0.06, d3: 0.8, d4: 0.5, T: 0.01, G0: 0.005, G1: 0.001}
dynamics:
  x1: x1 + T*(r*x2 - (b + d1)*x1 - h*x1*x4) + G0*w
  x2: x2 + T*(b*x1 - b*x2^2 - h*x2*x4 - d2*x2) + G0*w
  x3: x3 + T*(alpha*h*x1*x4 + beta*h*x2*x4 - d3*x3 - xi*x2*x4) + G1*w
  x4: x4 + T*(n*x3 - d4*x4) + G1*w
noise:
  w: {distribution: normal, mean: 0, std: 1}
sets:
  state: {x1: [0, 10], x2: [0, 10], x3: [0, 10], x4: [0, 10]}
  initial: {x1: [6.5, 7], x2: [5.5, 6], x3: [4.5, 5], x4: [3.5, 4]}
  unsafe: {x1: [3, 5], x2: [3, 4], x3: [0, 8], x4: [0, 5]}
target: 0.9997
