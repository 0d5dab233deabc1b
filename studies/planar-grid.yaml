# A 16 by 16 grid at half a wavelength, mirrored in x and y: 64 on-times shape the beam
name: planar-grid
array:
  grid: {columns: 16, rows: 16, spacing: 0.5}
  symmetric: true
switching:
  strategy: vas
  on_time: {min: 0, max: 1}     # an element at 0 is left off
harmonics: 2
objectives: [sll, sbl, fnbw]
constraints: {sll: -18, sbl: -15, fnbw: 26}
