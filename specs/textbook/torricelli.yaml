# Two tanks in series drain by Torricelli's law. Neither may run dry or overflow.
parameters: {g: 9.81, a: 0.02, A: 1, q: 0.09, dt: 2}
dynamics:
  h1: h1 + dt/A*(q - a*sqrt(2*g*h1)) + w
  h2: h2 + dt/A*(a*sqrt(2*g*h1) - a*sqrt(2*g*h2))
noise:
  w: {distribution: normal, mean: 0, std: 0.04}
sets:
  state: {h1: [0.5, 1.6], h2: [0.5, 1.6]}
  initial: {h1: [0.95, 1.1], h2: [0.95, 1.1]}
horizon: 100
on_exit: unsafe
target: 0.99
