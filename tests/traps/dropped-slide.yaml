# Truth 0: y slides along 0, where x rises at the mean of 0 and 2 and is at 1 by the time 1. Inside y's interval x never moves.
time: continuous
dynamics:
  x: if(y >= 0, 0, 2)
  y: if(y >= 0, -1, 1)
sets: {state: {x: [-1, 2], y: [0, 1]}, initial: {x: 0, y: 0}, unsafe: {x: [1, 2]}}
horizon: 2
