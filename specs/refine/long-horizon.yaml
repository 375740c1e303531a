# Truth: 1. x never grows.
dynamics: {x: x*b}
noise: {b: {distribution: bernoulli, p: 0.5}}
sets: {state: {x: [0, 2]}, initial: {x: 0.5}, unsafe: {x: [1, 2]}}
horizon: 1000000000
target: 0.999999999
