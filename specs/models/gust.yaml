# Truth 0.999967 against the worst disturbance, by value iteration.
dynamics: {x: 0.8*x + d + w}
disturbances: {d: [-0.05, 0.05]}
noise: {w: {distribution: normal, mean: 0, std: 0.1}}
sets: {state: {x: [-1, 1]}, initial: {x: [-0.1, 0.1]}}
horizon: 20
on_exit: unsafe
target: 0.999
