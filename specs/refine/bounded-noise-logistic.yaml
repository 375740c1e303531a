# Truth: 1. 0 <= r*x*(1 - x) <= 3.9/4 on [0, 1], so the state set maps into itself.
dynamics: {x: r*x*(1 - x)}
noise: {r: {distribution: uniform, low: 3.6, high: 3.9}}
sets: {state: {x: [0, 1]}, initial: {x: [0.4, 0.6]}}
on_exit: unsafe
horizon: 1000
target: 1
