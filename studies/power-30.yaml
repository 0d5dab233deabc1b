# Sideband-power report: waste as little power as sidelobes of -20 dB allow
# Poli, Rocca, Manica and Massa, University of Trento report DISI-11-024, 2011.
array:
  elements: 30
  spacing: 0.7
switching:
  strategy: vas
harmonics: 2
objectives: [sll, sideband_power, sbl, directivity]
constraints: {sll: -15, directivity: 13.5}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -20, sideband_power: 3.57, sbl: -28.9, directivity: 14.94}
  - {name: target, sll: -20, sideband_power: 3.2, sbl: -30.2, directivity: 15.1}
baselines:  # run only with `run --baselines`
  # The report's swarm and cost (eq. 9): 10 particles for at most 1,000 iterations. Both its weights
  # are 1; it does not give the power's unit, taken here as a fraction (0.01 per %). It does not
  # state the window or threshold of its stationarity stop, so that is left off.
  - algorithm: pso
    optional: true
    options: {w: 0.4, c1: 2, c2: 2}
    weights: {sll: 1, sideband_power: 0.01}
    targets: {sll: -20}
    relative: true
    population: 10
    evaluations: 10000
    seeds: 10
