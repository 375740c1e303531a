# Source: natchi92/stochy, src/case_studies/case_study3.cpp (2 to 12 states). No probability in the repository.
# Ambiguous: 0.2 is read as a std. The source has no initial set and horizon -1 (unbounded, where the answer is 0): the origin and 10 are our choices.
name: stochy-scaling-12d
dynamics:
  x1: 0.8*x1 + w1
  x2: 0.8*x2 + w2
  x3: 0.8*x3 + w3
  x4: 0.8*x4 + w4
  x5: 0.8*x5 + w5
  x6: 0.8*x6 + w6
  x7: 0.8*x7 + w7
  x8: 0.8*x8 + w8
  x9: 0.8*x9 + w9
  x10: 0.8*x10 + w10
  x11: 0.8*x11 + w11
  x12: 0.8*x12 + w12
noise:
  w1: {distribution: normal, mean: 0, std: 0.2}
  w2: {distribution: normal, mean: 0, std: 0.2}
  w3: {distribution: normal, mean: 0, std: 0.2}
  w4: {distribution: normal, mean: 0, std: 0.2}
  w5: {distribution: normal, mean: 0, std: 0.2}
  w6: {distribution: normal, mean: 0, std: 0.2}
  w7: {distribution: normal, mean: 0, std: 0.2}
  w8: {distribution: normal, mean: 0, std: 0.2}
  w9: {distribution: normal, mean: 0, std: 0.2}
  w10: {distribution: normal, mean: 0, std: 0.2}
  w11: {distribution: normal, mean: 0, std: 0.2}
  w12: {distribution: normal, mean: 0, std: 0.2}
sets:
  state: {x1: [-1, 1], x2: [-1, 1], x3: [-1, 1], x4: [-1, 1], x5: [-1, 1], x6: [-1, 1], x7: [-1, 1], x8: [-1, 1], x9: [-1, 1], x10: [-1, 1], x11: [-1, 1], x12: [-1, 1]}
  initial: {x1: 0, x2: 0, x3: 0, x4: 0, x5: 0, x6: 0, x7: 0, x8: 0, x9: 0, x10: 0, x11: 0, x12: 0}
horizon: 10
on_exit: unsafe
target: 0.82
