# A circular aperture of 112 patches, cut from a grid, with its beam 20 degrees off broadside
name: planar-circle
array:
  grid: {columns: 12, rows: 12, spacing: 0.5, outline: circle}
  symmetric: true
element: {cosine: 1}
switching:
  strategy: vas
  on_time: {min: 0, max: 1}
beam:
  direction: {theta: 20, phi: 45}  # theta from broadside, and phi from x
harmonics: 2
objectives: [sll, sbl, directivity]
constraints: {sll: -18, sbl: -15, fnbw: 40}
