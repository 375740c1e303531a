# Truth: about 0.9997 (numpy, 200,000 runs); at least 0.9996 by a union bound, 10 * 1e-4 * 0.399.
dynamics: {x: 0.5*x + w}
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets: {state: {x: [-10, 10]}, initial: {x: 0}, unsafe: {x: [0.5, 0.5001]}}
horizon: 10
target: 0.9996
