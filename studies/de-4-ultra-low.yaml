# 2013 paper, example IV: sidelobes of -70 dB from 30 elements
# Mandal, Mahanti and Ghatak, Progress In Electromagnetics Research B 51, 101-118, 2013.
array:
  elements: 30
  spacing: 0.5
  symmetric: true
  amplitude: {min: 0.25, max: 1}
switching:
  strategy: vas
  on_time: {min: 0.02, max: 1}
harmonics: 2
objectives: [sll, sbl, fnbw]
constraints: {sll: -35, sbl: -20, fnbw: 28}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -70.1, sbl: -30.04, fnbw: 22.72}
  - {name: target, sll: -70.1, sbl: -32.2, fnbw: 22.3}
baselines:  # run only with `run --baselines`
  # The paper's DE/rand/1/bin and cost (eq. 6). It does not state the population, F or CR,
  # nor the budget of this example.
  - algorithm: de
    optional: true
    weights: {sll: 300, sbl1: 17, sbl2: 8, fnbw: 2}
    targets: {sll: -70, sbl1: -30, sbl2: -30}
    population: 100
    evaluations: 300000
    seeds: 5
