# Truth 0.99716, by value iteration.
dynamics: {x: 0.8*x + w}
noise: {w: {distribution: normal, mean: 0, std: 0.1}}
sets: {state: {x: [-3, 3]}, initial: {x: [1.5, 2]}, goal: {x: [-0.5, 0.5]}}
horizon: 12
target: 0.98
