# 2019 chapter, example 3: a flat top from stepped attenuators, phase shifters and on-times
# Mandal, Mukherjee, Mandal and Das, Pattern Synthesis in Time-Modulated Arrays Using Heuristic
# Approach, IntechOpen, 2019.
array:
  elements: 20
  spacing: 0.5
  symmetric: true
  amplitude: {min: 0.2, max: 1, step: 0.025}
  phase: {min: -180, max: 180, step: 11.25}
switching:
  strategy: qas
  levels: 20
beam:
  shape: flat_top
  region: [75, 105]
  transition: 8
objectives: [sll, sbl, ripple]
constraints: {sll: -20, sbl: -18, ripple: 3}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -29.3, sbl: -29.89, ripple: 1.23}
  - {name: target, sll: -30.5, sbl: -30.5, ripple: 0.9}
baselines:  # run only with `run --baselines`
  # The chapter's bee colony and cost (eq. 27): 2,000 cycles of 150 employed bees and 150
  # onlookers. It gives no limit here, so that is its usual 150 sources times 30 variables.
  - algorithm: abc
    optional: true
    weights: {sll: 2, sbl: 1, ripple: 5}
    targets: {sll: -30, sbl: -30, ripple: 1}
    population: 150
    evaluations: 600000
    seeds: 5
