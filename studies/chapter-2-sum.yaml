# 2019 chapter, example 2: a sum pattern with at most six switches, all near the ends
# Mandal, Mukherjee, Mandal and Das, Pattern Synthesis in Time-Modulated Arrays Using Heuristic
# Approach, IntechOpen, 2019.
array:
  elements: 30
  spacing: 0.7
  symmetric: true
switching:
  strategy: qas
  levels: 10
  on_time: {min: 0.1, max: 1, only: [1, 2, 3, 4, 5]}  # and their mirror images
objectives: [sll, sbl, fnbw]
constraints: {switches: 6, sll: -13}
goals:  # `published` is the paper's result, at most eased by one in its last digit
  - {name: published, sll: -17.87, sbl: -31.44, fnbw: 6.12}
baselines:  # run only with `run --baselines`
  # The chapter's bee colony and cost (eq. 27). It does not restate the weights, so these are its
  # first example's. Nor does it give a budget: it converged in 23 cycles, and this allows 100.
  - algorithm: abc
    optional: true
    options: {limit: 450}
    weights: {sll: 2, sbl: 1, fnbw: 1}
    targets: {sll: -20, sbl: -30, fnbw: 7}
    population: 30
    evaluations: 6000
    seeds: 10
