# One state, Gaussian noise and a horizon, with every key explained.
#
#   bcverify synth system.yaml       search for a proof, and write system.cert.json
#   bcverify check system.cert.json  check it again, with no solver
#   bcverify simulate system.yaml    compare it with an estimate
name: thermostat

# Numbers are exact: 0.1, 1e-1 and 1/10 are one number.
parameters:
  outside: 10
  loss: 0.02
  gain: 0.38
  setpoint: 21.5

# Each state variable's next value, as a polynomial. Write products with * and powers with ^.
dynamics:
  T: T + loss*(outside - T) + gain*(setpoint - T) + w

# Drawn afresh each step. Leave this out for a system without noise. Other distributions:
# uniform, exponential, laplace, gamma, beta, bernoulli, discrete, moments.
noise:
  w: {distribution: normal, mean: 0, std: 0.2}

sets:
  state: {T: [16, 26]}       # where the model holds
  initial: {T: [20.5, 21.5]} # the bound holds from every start in here
  unsafe:                    # a list is a union
    - {T: [16, 18]}
    - {T: [24, 26]}

# The number of steps to stay safe for. Leave it out for all time; but then a system that settles
# with Gaussian noise, as this one does, fails sooner or later.
horizon: 100

# A run that leaves the state set: fails (unsafe), or ends there and counts as safe (stop).
on_exit: unsafe

# The search stops at this bound, and the exit code is 1 if it falls short.
# Leave it out to get the best bound that the search can find.
target: 0.9999

# The search needs no settings. To fix some, give a value, a list or a range:
# search:
#   family: chain
#   degree: [4, 6]
#   ell: 1..3
