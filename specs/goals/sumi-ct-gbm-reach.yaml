# Source: SUMI-lab/Neural-Continuous-Time-Supermartingale-Certificates, run_gbm.py and controlled_sde/gbm.py. Published (results/gbm.csv): 0.9 verified, 96 to 429 s.
# Ito, with u = -x folded in. The source also asks to stay in the goal (0.9), left out here. Ambiguous: exits; read as unsafe.
name: sumi-ct-gbm-reach
time: continuous
dynamics:
  x1: -1.5*x1 + x2 + 0.2*x1*w1
  x2: -x1 - 1.5*x2 + 0.2*x2*w2
noise:
  w1: {process: wiener}
  w2: {process: wiener}
sets:
  state: {x1: [-100, 100], x2: [-100, 100]}
  initial: {x1: [45, 55], x2: [-55, -45]}
  unsafe: {x1: [-100, -80]}
  goal: {x1: [-25, 25], x2: [-25, 25]}
horizon: inf
on_exit: unsafe
target: 0.9999
