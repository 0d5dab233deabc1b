# 2015 wavelet-mutation paper: 16 elements with amplitude, spacing and on-time free
# Its opening pages pose the problem but give no bounds or results; these bounds are our own.
array:
  elements: 16
  spacing: {min: 0.5, max: 1}  # one spacing for all gaps
  symmetric: true
  amplitude: {min: 0.1, max: 1}
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
harmonics: 2
objectives: [sll, sbl, directivity]
constraints: {sll: -15, directivity: 11}
baselines:  # run only with `run --baselines`
  # The paper's kind of comparison: `run --baselines`, then `compare`. The excerpt that we have ends
  # before its cost, settings and results, so these are our own, and the same for all four.
  - algorithm: ga
    optional: true
    weights: {sll: 1, sbl: 1, directivity: 10}
    targets: {sll: -40, sbl: -30, directivity: 14}
    population: 60
    evaluations: 24000
    seeds: 20
  - algorithm: pso
    optional: true
    weights: {sll: 1, sbl: 1, directivity: 10}
    targets: {sll: -40, sbl: -30, directivity: 14}
    population: 60
    evaluations: 24000
    seeds: 20
  - algorithm: de
    optional: true
    weights: {sll: 1, sbl: 1, directivity: 10}
    targets: {sll: -40, sbl: -30, directivity: 14}
    population: 60
    evaluations: 24000
    seeds: 20
  - algorithm: dewm
    optional: true
    weights: {sll: 1, sbl: 1, directivity: 10}
    targets: {sll: -40, sbl: -30, directivity: 14}
    population: 60
    evaluations: 24000
    seeds: 20
