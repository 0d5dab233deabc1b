# 2013 paper, example III-A: sidelobes of -58.5 dB from 30 elements
# Mandal, Mahanti and Ghatak, Progress In Electromagnetics Research B 51, 101-118, 2013.
array:
  elements: 30
  spacing: 0.5
  symmetric: true
  amplitude: {min: 0.25, max: 1}
switching:
  strategy: vas
  on_time: {min: 0.07, max: 1}
harmonics: 2
objectives: [sll, sbl, fnbw]
constraints: {sll: -30, sbl: -20, fnbw: 26}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -58.5, sbl: -30.19, fnbw: 19.12}
  - {name: target, sll: -58.5, sbl: -32.4, fnbw: 19.12}
baselines:  # run only with `run --baselines`
  # The paper's DE/rand/1/bin and cost (eq. 6). It does not state the population, F or CR,
  # nor the budget of this example.
  - algorithm: de
    optional: true
    weights: {sll: 25, sbl1: 11, sbl2: 5, fnbw: 7}
    targets: {sll: -58.5, sbl1: -30, sbl2: -30}
    population: 100
    evaluations: 300000
    seeds: 5
