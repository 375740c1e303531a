# An upright pendulum whose motor saturates. No failure in 1,000,000 simulated runs.
define:
  torque: clip(-20*theta - 6*omega, -6, 6)
dynamics:
  theta: theta + 0.05*omega
  omega: omega + 0.05*(9.81*sin(theta) - 0.1*omega + torque) + w
noise:
  w: {distribution: normal, mean: 0, std: 0.1}
sets:
  state: {theta: [-0.6, 0.6], omega: [-2, 2]}
  initial: {theta: [-0.1, 0.1], omega: [-0.1, 0.1]}
horizon: 200
on_exit: unsafe
target: 0.99
