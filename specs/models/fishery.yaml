# A Beverton-Holt stock. Truth 0.99783, by value iteration.
dynamics: {x: 2*x/(1 + x) + w}
noise: {w: {distribution: normal, mean: 0, std: 0.15}}
sets: {state: {x: [0.2, 3]}, initial: {x: [0.8, 1.2]}}
horizon: 50
on_exit: unsafe
target: 0.99
