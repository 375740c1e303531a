# Functions, a saturated controller and a disturbance.
name: pendulum

parameters: {dt: 0.1, gravity: 9.81, most: 8}

# Named expressions; each may use the ones before it. Between { }, quote one that has a comma.
# Functions: sin cos tan atan tanh exp log sqrt abs min max clip sign, and if(x >= 0, a, b).
define:
  torque: clip(-20*theta - 6*omega, -most, most)

# An upright pendulum after one Euler step. The proof covers the true sine.
dynamics:
  theta: theta + dt*omega
  omega: omega + dt*(gravity*sin(theta) + torque + gust) + w

# Any value in its interval, afresh at each step. The bound holds against the worst choice.
disturbances:
  gust: [-0.2, 0.2]

noise:
  w: {distribution: normal, mean: 0, std: 0.05}

sets:
  state: {theta: [-0.5, 0.5], omega: [-2, 2]}
  initial: {theta: [-0.05, 0.05], omega: [-0.1, 0.1]}

horizon: 20
on_exit: unsafe
target: 0.9
