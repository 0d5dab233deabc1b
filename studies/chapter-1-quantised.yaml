# 2019 chapter, example 1: on-times in ten steps, as a QTM makes them
# Mandal, Mukherjee, Mandal and Das, Pattern Synthesis in Time-Modulated Arrays Using Heuristic
# Approach, IntechOpen, 2019.
array:
  elements: 30
  spacing: 0.7
switching:
  strategy: qas
  levels: 10
objectives: [sll, sbl, fnbw, sideband_power]
constraints: {sll: -15, sbl: -15, fnbw: 10}
goals:  # `published` is the paper's result, at most eased by one in its last digit
  - {name: specification, sll: -20, sbl: -30, fnbw: 7}
  - {name: published, sll: -20.15, sbl: -30.77, fnbw: 6.86, sideband_power: 4.84}
baselines:  # run only with `run --baselines`
  # The chapter's bee colony and cost (eq. 27): 700 cycles of 30 employed bees and 30 onlookers.
  - algorithm: abc
    optional: true
    options: {limit: 900}
    weights: {sll: 2, sbl: 1, fnbw: 1}
    targets: {sll: -20, sbl: -30, fnbw: 7}
    population: 30
    evaluations: 42000
    seeds: 10
