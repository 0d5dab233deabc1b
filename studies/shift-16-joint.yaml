# Pulse-shifting report, section 3.2: 16 elements, on-times and starts free, beamwidth bounded
# Poli, Rocca, Manica and Massa, University of Trento report DISI-11-074, 2011.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: pulse_shifting
harmonics: 2
objectives: [sll, sbl, sideband_power]
# The report keeps the beam of a -30 dB Chebyshev array, which is 7.98 degrees wide at half power.
constraints: {hpbw: 8, sll: -15}
baselines:  # run only with `run --baselines`
  # The report's swarm and cost (eq. 11): 20 particles for 1,000 iterations. It states neither the
  # weights nor how many harmonics it sums. Its beamwidth, 3.95 degrees, is half of hpbw.
  - algorithm: pso
    optional: true
    options: {w: 0.4, c1: 2, c2: 2}
    weights: {sll: 1, hpbw: 1, sbl1: 1}
    targets: {sll: -30, hpbw: 7.9, sbl1: -25}
    relative: true
    population: 20
    evaluations: 20000
    seeds: 10
