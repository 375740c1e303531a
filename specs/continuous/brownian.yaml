# Truth 0.994600, from the series for Brownian motion between two walls.
time: continuous
dynamics: {x: w}
noise: {w: {process: wiener}}
sets: {state: {x: [-3, 3]}, initial: {x: 0}}
horizon: 1
on_exit: unsafe
target: 0.99
