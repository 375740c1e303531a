# True safety 0. Catches the published formula for k-IBC v2.
name: third-step
dynamics:
  x: x + 1
sets:
  state: {x: [0, 3.5]}
  initial: {x: [0, 0]}
  unsafe: {x: [2.9, 3.1]}
