# Truth: 1. The state never moves.
dynamics: {x: x}
sets: {state: {x: [-3, 3]}, initial: {x: [-1, 1]}, unsafe: {x: [2, 3]}}
target: 1
