# Truth: 1. The noise cancels in x - y, which starts at most 0.1 and shrinks.
dynamics: {x: 0.9*x + 0.3*w, y: 0.9*y + 0.3*w}
noise: {w: {distribution: normal, mean: 0, std: 1}}
sets: {state: {x: [-inf, inf], y: [-inf, inf]}, initial: {x: [0, 0.1], y: [0, 0.1]}, unsafe: {where: "x - y >= 0.5"}}
target: 1
