# Truth: 1. |0.5x + w| <= 0.6 on [-1, 1], so the state set maps into itself.
dynamics: {x: 0.5*x + w}
noise: {w: {distribution: uniform, low: -0.1, high: 0.1}}
sets: {state: {x: [-1, 1]}, initial: {x: [-0.1, 0.1]}}
on_exit: unsafe
target: 1
