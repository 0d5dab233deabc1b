# Two beams from bipolar switches, on harmonics +1 and -1, with no carrier
array:
  elements: 20
  spacing: 0.5
switching:
  strategy: staircase
  states: [0, 180]
  on_time: {min: 0.02, max: 1}
beams:  # with such states and a feed in phase, -1 is the mirror image of +1
  - {harmonic: 1, direction: 70}
  - {harmonic: -1, direction: 110}
objectives: [sll, hpbw, sbl]
constraints: {sll: -15, sbl: -10}
search: {evaluations: 500000}
