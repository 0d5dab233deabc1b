# Feed errors of 0.25 dB and 2 degrees: the levels that nine built arrays in ten will meet
# The front ends where the errors set the sidelobes, and a wider beam would buy nothing.
array:
  elements: 24
  spacing: 0.5
  symmetric: true
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
tolerances:         # each is an rms
  amplitude: 0.25   # dB
  phase: 2          # degrees
  timing: 0.001     # of the period, for each edge
  yield: 0.9
objectives: [sll_built, sbl_built, fnbw]
constraints: {sll_built: -15, fnbw: 22}
goals:
  - {name: production, sll_built: -27, fnbw: 16}
search:
  evaluations: 300000
