# A space-time-coding metasurface: 12 columns of 2-bit cells, with beams on two harmonics
array:
  elements: 12  # each column has one control line, and counts as an element
  spacing: 0.5
switching:
  strategy: bots
  states: 4  # phases of 0, 90, 180 and 270 degrees
  levels: 16  # time slots, so the coding matrix is 12 by 16
beams:
  - {harmonic: 1, direction: 65}
  - {harmonic: -2, direction: 120}
objectives: [sll, sbl]
constraints: {imbalance: 1}
search: {evaluations: 60000}  # some seconds; leave this out for a longer search
