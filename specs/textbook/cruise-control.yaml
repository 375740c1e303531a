# A car with quadratic drag and a saturating throttle holds 25 m/s on hills of unknown slope.
parameters: {m: 1600, g: 9.8, Cr: 0.01, rho: 1.3, Cd: 0.32, A: 2.4, F: 2500, dt: 0.5}
define:
  throttle: clip(0.19 + 0.5*(25 - v), 0, 1)
dynamics:
  v: v + dt/m*(F*throttle - m*g*Cr*sign(v) - rho*Cd*A*v^2/2 - m*g*sin(slope)) + w
disturbances: {slope: [-0.02, 0.02]}
noise:
  w: {distribution: normal, mean: 0, std: 0.05}
sets:
  state: {v: [23.5, 27.5]}
  initial: {v: [24.8, 25.2]}
horizon: 20
on_exit: unsafe
target: 0.99
