# A pencil beam steered 30 degrees from broadside, at 10 GHz, with every gap free
angles: broadside  # from -90 to 90; by default they run from 0 to 180, from the array axis
array:
  elements: 20
  carrier: 10GHz  # lets lengths have units; bare numbers are wavelengths
  spacing: {min: 12mm, max: 19.8mm, uniform: false}  # any wider, and a grating lobe can rise
  symmetric: true
switching:
  strategy: vas
  on_time: {min: 0.1, max: 1}
beam:
  shape: pencil
  direction: 30  # towards the last element; the stored phases include the steering
objectives: [sll, sbl, hpbw]
constraints: {sll: -15, sbl: -12, hpbw: 8}
