# Truth: 1. The map is a rotation, so x^2 + y^2 <= 1 for ever.
dynamics: {x: 0.6*x - 0.8*y, y: 0.8*x + 0.6*y}
sets: {state: {x: [-3, 3], y: [-3, 3]}, initial: {where: "x^2 + y^2 <= 1"}, unsafe: {x: [2, 3]}}
target: 1
