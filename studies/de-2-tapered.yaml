# 2013 paper, example II: amplitudes within 2:1 share the taper with the on-times
# Mandal, Mahanti and Ghatak, Progress In Electromagnetics Research B 51, 101-118, 2013.
array:
  elements: 30
  spacing: 0.7
  symmetric: true
  amplitude: {min: 0.5, max: 1}
switching:
  strategy: vas
  on_time: {min: 0.197, max: 1}
harmonics: 2
objectives: [sll, sbl, fnbw]
constraints: {sll: -18, sbl: -15, fnbw: 11}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -29.44, sbl: -30.02, fnbw: 7.98}
  - {name: target, sll: -29.44, sbl: -30.12, fnbw: 7.98}
baselines:  # run only with `run --baselines`
  # The paper's DE/rand/1/bin and cost (eq. 6). It does not state the population, F or CR,
  # nor the budget of this example.
  - algorithm: de
    optional: true
    weights: {sll: 11, sbl1: 7, sbl2: 3, fnbw: 5}
    targets: {sll: -30, sbl1: -30, sbl2: -30}
    population: 100
    evaluations: 300000
    seeds: 5
