# Truth: 1. |0.9x + 0.1x^3| <= 0.925|x| on [-0.5, 0.5], so the initial set maps into itself.
dynamics: {x: x + 0.1*(-x + x^3)}
sets: {state: {x: [-2, 2]}, initial: {x: [-0.5, 0.5]}}
on_exit: unsafe
target: 1
