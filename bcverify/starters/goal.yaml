# A goal to reach safely, by a deadline.
name: goal

dynamics:
  x: 0.7*x + w

noise:
  w: {distribution: normal, mean: 0, std: 0.1}

# A run succeeds when it is in the goal, unless it has been in the unsafe set or outside the
# state set by then.
sets:
  state: {x: [-3, 3]}
  initial: {x: [1.5, 2]}
  unsafe: {x: [2.5, 3]}
  goal: {x: [-0.5, 0.5]}

# The deadline, in steps. Leave it out to prove that a run arrives sooner or later.
horizon: 12
target: 0.99
