# Continuous time: a stochastic differential equation with jumps.
name: diffusion

time: continuous

# Each state variable's derivative: dx = -x dt + 0.2 dW + 0.1 dN, in Itô's sense.
dynamics:
  x: -x + 0.2*w + 0.1*shock

# Leave this out for an ordinary differential equation.
noise:
  w: {process: wiener}
  shock: {process: poisson, rate: 0.5}

sets:
  state: {x: [-1, 1]}
  initial: {x: [-0.1, 0.1]}

# A length of time. The claim covers every moment up to it.
horizon: 2.5
on_exit: unsafe
target: 0.999
