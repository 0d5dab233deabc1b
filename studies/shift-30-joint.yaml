# Pulse-shifting report, section 3.1: 30 elements at 0.7 wavelength, first harmonic only
# Poli, Rocca, Manica and Massa, University of Trento report DISI-11-074, 2011.
array:
  elements: 30
  spacing: 0.7
switching:
  strategy: pulse_shifting  # the report shifts on-times that it does not print, so both are free
harmonics: 1
objectives: [sll, sbl, sideband_power]
constraints: {directivity: 14.9, sll: -15}
goals:  # `published` is the paper's result, at most eased by one in its last digit; `target` beats it
  - {name: published, sll: -20, sbl: -32.9, sideband_power: 3.89}
  - {name: target, sll: -20, sbl: -33.5, sideband_power: 3.6}
baselines:  # run only with `run --baselines`
  # The report gives no settings for this array, and frees only its starts. These are the swarm and
  # cost (eq. 11) that it uses when on-times are free too, with its result as the targets.
  - algorithm: pso
    optional: true
    options: {w: 0.4, c1: 2, c2: 2}
    weights: {sll: 1, sbl1: 1}
    targets: {sll: -20, sbl1: -32.9}
    relative: true
    population: 20
    evaluations: 20000
    seeds: 10
