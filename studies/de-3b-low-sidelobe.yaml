# 2013 paper, example III-B: sidelobes of -58.5 dB from 32 elements
# Mandal, Mahanti and Ghatak, Progress In Electromagnetics Research B 51, 101-118, 2013.
array:
  elements: 32
  spacing: 0.5
  symmetric: true
  amplitude: {min: 0.252, max: 1}
switching:
  strategy: vas
  on_time: {min: 0.06, max: 1}
harmonics: 2
objectives: [sll, sbl, fnbw]
constraints: {sll: -30, sbl: -20, fnbw: 25}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -58.5, sbl: -30.04, fnbw: 17.78}
  - {name: published-moead, sll: -58.5, sbl: -32.2, fnbw: 20}  # an earlier result that it quotes
  - {name: target, sll: -58.5, sbl: -32.25, fnbw: 17.78}
baselines:  # run only with `run --baselines`
  # The paper's DE/rand/1/bin and cost (eq. 6), with the targets of example III-A. It does not
  # state the population, F or CR, nor the budget of this example.
  - algorithm: de
    optional: true
    weights: {sll: 30, sbl1: 30, sbl2: 16, fnbw: 2.5}
    targets: {sll: -58.5, sbl1: -30, sbl2: -30}
    population: 100
    evaluations: 300000
    seeds: 5
