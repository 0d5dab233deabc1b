# A circular aperture of 112 patches, cut from a grid, with its beam 20 degrees off broadside
name: planar-circle
array:
  grid: {columns: 12, rows: 12, spacing: 0.5, outline: circle}
  symmetric: true
element: {cosine: 1}
switching:
  strategy: vas
  on_time: {min: 0.05, max: 1}
beam:
  direction: {theta: 20, phi: 45}  # theta from broadside, and phi from x
objectives: [sll, sbl, fnbw]
constraints: {sll: -18, sbl: -12, fnbw: 40, directivity: 22}
goals:
  - {name: specification, sll: -22, sbl: -18, fnbw: 28}
search:
  evaluations: 70000  # a minute or two; leave this out for a longer search
