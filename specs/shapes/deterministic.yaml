# No noise: any bound above 0 means certain safety.
name: deterministic
dynamics:
  x: x/2
  y: y/3
sets:
  state: {x: [-2, 2], y: [-2, 2]}
  initial: {where: ["x^2 + y^2 <= 1/4"]}
  unsafe: {x: [1, 2]}
target: 1
