# A 16 by 16 grid at half a wavelength, mirrored in x and y: 64 on-times shape the beam
name: planar-grid
array:
  grid: {columns: 16, rows: 16, spacing: 0.5}
  symmetric: true
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
objectives: [sll, sbl, fnbw]
constraints: {sll: -18, sbl: -12, fnbw: 26}
goals:
  - {name: specification, sll: -25, sbl: -18, fnbw: 19.5}
search:
  evaluations: 200000  # a minute or two; leave this out for a longer search
