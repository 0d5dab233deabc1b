# Monopulse from on/off switches: a sum beam on the carrier, and a difference beam on harmonic +1
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: pulse_shifting
  on_time: {min: 0.02, max: 1}
beams:
  - {harmonic: 0, direction: 90}
  - {harmonic: 1, shape: difference, direction: 90}  # the second half switches half a period later
ignore_harmonics: [-1]  # it mirrors +1, so it must be filtered out
objectives: [sll_beam1, sll_beam2, sbl]
constraints: {sll: -12, fnbw: 45, imbalance: 12}
search: {evaluations: 300000}
