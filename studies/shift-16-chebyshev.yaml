# Pulse-shifting report, section 3.1: lower the sidebands of a Chebyshev array by its starts alone
# Poli, Rocca, Manica and Massa, University of Trento report DISI-11-074, 2011.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: pulse_shifting
  on_time: {chebyshev: -30}
harmonics: 2
objectives: [sbl1, sbl2]
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sbl1: -19.5, sbl2: -21.7}
  - {name: target, sbl1: -19.6, sbl2: -21.8}
baselines:  # run only with `run --baselines`
  # The report's swarm and cost (eq. 10): 10 particles for 1,000 iterations. It does not say
  # how speeds are limited.
  - algorithm: pso
    optional: true
    options: {w: 0.4, c1: 2, c2: 2}
    weights: {sbl1: 1}
    targets: {sbl1: -25}
    relative: true
    population: 10
    evaluations: 10000
    seeds: 10
