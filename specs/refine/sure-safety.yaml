# Truth: 1. x never grows, whatever is drawn.
dynamics: {x: x*u}
noise: {u: {distribution: uniform, low: 0, high: 0.9}}
sets: {state: {x: [0, 2]}, initial: {x: [0, 0.5]}, unsafe: {x: [1, 2]}}
target: 1
