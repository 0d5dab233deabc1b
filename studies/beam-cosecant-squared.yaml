# A cosecant-squared beam, which gives equal returns from targets at one height
array:
  elements: 20  # not symmetric: a mirrored array has a mirrored pattern
  spacing: 0.5
  amplitude: {min: 0.2, max: 1}
  phase: {min: -180, max: 180}
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
beam:
  shape: cosecant_squared
  region: [98, 125]  # on one side of broadside
  transition: 8
objectives: [sll, sbl, ripple]
constraints: {sll: -18, sbl: -18, ripple: 2.5}
