# Noise inside a guard. Truth 0.999802, from the finite Markov chain.
dynamics:
  q: max(0, q + a)
noise: {a: {distribution: discrete, values: [-1, 1], probabilities: [3/4, 1/4]}}
sets: {state: {q: [0, 11]}, initial: {q: 0}, unsafe: {q: [10, 11]}}
horizon: 50
target: 0.99
