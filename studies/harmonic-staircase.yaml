# A beam on harmonic +1, steered by the timing of four-state switches
array:
  elements: 16
  spacing: 0.5
  phase: {min: -180, max: 180}  # the timing cancels these on +1, and they scatter other harmonics
switching:
  strategy: staircase
  states: 4                     # 0, 90, 180 and 270 degrees, in turn
  on_time: {min: 0.02, max: 1}  # time spent off tapers the beam
beam: {harmonic: 1, direction: 60}
objectives: [sll, hpbw, sbl]
constraints: {sll: -15, sbl: -10}
search: {evaluations: 500000}
