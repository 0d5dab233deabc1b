# 169 elements on concentric rings, with one switch for each ring: eight switches in all
name: planar-rings
array:
  rings:
    counts: [1, 6, 12, 18, 24, 30, 36, 42]
    radii: [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5]
switching:
  strategy: pulse_shifting      # each ring's pulse has its own length and start
  on_time: {min: 0.05, max: 1}
  groups: rings
objectives: [sll, sbl, fnbw]
constraints: {sll: -18, sbl: -12, fnbw: 32}
goals:
  - {name: specification, sll: -28, sbl: -18, fnbw: 23.5}
search:
  evaluations: 35000  # a minute or two; leave this out for a longer search
