# Two states, bounded noise, and sets given by inequalities.
name: oscillator

parameters: {dt: 0.2, stiffness: 1, damping: 1.5}

# A mass on a spring, pushed at random, after one Euler step.
dynamics:
  x: x + dt*v
  v: v + dt*(-stiffness*x - damping*v + push)

noise:
  push: {distribution: uniform, low: -0.5, high: 0.5}

# A piece of a set has intervals, `where` inequalities, or both.
# A variable that it leaves out keeps the interval of the state set.
sets:
  state: {x: [-2, 2], v: [-2, 2]}
  initial: {where: ["(x + 1/2)^2 + v^2 <= 0.2^2"]}
  unsafe:
    - {x: [1.2, 2]}
    - {where: ["(x + 1)^2 + (v + 1.3)^2 <= 0.4^2"]}

horizon: 50
on_exit: unsafe
target: 0.99
