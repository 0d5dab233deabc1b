# 2013 paper, example I: 30 elements of equal amplitude, on-times free
# Mandal, Mahanti and Ghatak, Progress In Electromagnetics Research B 51, 101-118, 2013.
array:
  elements: 30
  spacing: 0.7
switching:
  strategy: vas
  on_time: {min: 0.06, max: 1}
harmonics: 2
objectives: [sll, sbl, fnbw]
constraints: {sll: -15, sbl: -12, fnbw: 10}
goals:  # `published` is the paper's result, at most eased by one in its last digit
  - {name: published, sll: -20.6, sbl: -30.0, fnbw: 6.7}
baselines:  # run only with `run --baselines`
  # The paper's DE/rand/1/bin and cost (eq. 6), for its 500 generations. It does not state
  # the population, F or CR.
  - algorithm: de
    optional: true
    weights: {sll: 25, sbl1: 22, sbl2: 11, fnbw: 1.5}
    targets: {sll: -20.6, sbl1: -30, sbl2: -30}
    population: 100
    evaluations: 50000
    seeds: 10
