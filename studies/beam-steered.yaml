# A pencil beam steered to 60 degrees, with every gap free
array:
  elements: 20
  spacing: {min: 0.4, max: 0.66, uniform: false}  # any wider, and a grating lobe can rise
  symmetric: true
switching:
  strategy: vas
  on_time: {min: 0.1, max: 1}
beam:
  shape: pencil
  direction: 60  # degrees from the array axis; the stored phases include the steering
objectives: [sll, sbl, hpbw]
constraints: {sll: -15, sbl: -12, hpbw: 8}
