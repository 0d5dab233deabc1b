# A flat-top beam, shaped by amplitudes, phases and switching together
array:
  elements: 20
  spacing: 0.5
  symmetric: true
  amplitude: {min: 0.25, max: 1}
  phase: {min: -180, max: 180}  # a flat top needs phases of both signs
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
beam:
  shape: flat_top
  region: [75, 105]  # flat here
  transition: 8      # sidelobes begin this far beyond each end
objectives: [sll, sbl, ripple, sideband_power]
constraints: {sll: -20, sbl: -18, ripple: 2}
