# A difference beam, for tracking: two lobes beside a null
array:
  elements: 24  # always symmetric for this beam, with the second half reversed in phase
  spacing: 0.5
  amplitude: {min: 0.4, max: 1}
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
beam:
  shape: difference
  direction: 90  # of the null
objectives: [sll, sbl, fnbw]  # fnbw spans both lobes
constraints: {sll: -12, sbl: -15, fnbw: 26}
