# Truth: about 1. Runs stay in the well where they start.
dynamics: {x: x + 0.2*(x - x^3) + 0.05*w}
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets: {state: {x: [-2, 2]}, initial: [{x: -1}, {x: 1}], unsafe: {x: [-0.2, 0.2]}}
on_exit: unsafe
horizon: 100
target: 0.9998
