# A chemostat with Monod growth and a noisy feed. The culture X must not wash out.
time: continuous
parameters: {mu_max: 1, K: 0.5, Y: 0.5, D: 0.5, S_in: 4}
define:
  mu: mu_max*S/(K + S)
dynamics:
  S: D*(S_in - S) - mu*X/Y + 0.1*w1
  X: (mu - D)*X + 0.05*X*w2
noise:
  w1: {process: wiener}
  w2: {process: wiener}
sets:
  state: {S: [0, 2], X: [1, 3]}
  initial: {S: [0.45, 0.55], X: [1.7, 1.8]}
horizon: 10
on_exit: unsafe
target: 0.99
