# 2019 chapter, example 2: a difference pattern, switching the eight central elements
# Mandal, Mukherjee, Mandal and Das, Pattern Synthesis in Time-Modulated Arrays Using Heuristic
# Approach, IntechOpen, 2019.
array:
  elements: 30
  spacing: 0.7
  symmetric: true
switching:
  strategy: qas
  levels: 10
  on_time: {min: 0.1, max: 1, only: [12, 13, 14, 15]}  # and their mirror images
beam:
  shape: difference
objectives: [sll, sbl]
goals:  # the printed on-times give an SBL of -30.51 dB, not the printed -31.44 dB
  - {name: published, sll: -16.04, sbl: -30.5}
baselines:  # run only with `run --baselines`
  # The chapter's bee colony and cost (eq. 27). It does not restate the weights, so these are its
  # first example's. Nor does it give a budget: it converged in 5 cycles, and this allows 100.
  # Its beamwidth target, 7 degrees, is for one lobe; fnbw spans both.
  - algorithm: abc
    optional: true
    options: {limit: 450}
    weights: {sll: 2, sbl: 1, fnbw: 1}
    targets: {sll: -20, sbl: -30, fnbw: 14}
    population: 30
    evaluations: 6000
    seeds: 10
