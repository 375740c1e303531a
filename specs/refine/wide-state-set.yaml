# Truth: above 0.9999999999. The unsafe set is over 90 standard deviations away.
dynamics: {x: 0.5*x + 0.01*x^3 + 0.01*w}
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets: {state: {x: [-100, 100]}, initial: {x: [-0.1, 0.1]}, unsafe: {x: [1, 100]}}
horizon: 10
target: 0.999999999
