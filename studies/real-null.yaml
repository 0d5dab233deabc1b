# A null of the carrier on an interferer, and sidebands kept off a neighbour
# With real excitations the null has a mirror image. Free the phases to have it on one side only.
angles: broadside
array:
  elements: 24
  spacing: 0.5
switching:
  strategy: pulse_shifting
  on_time: {min: 0.05, max: 1}
zones:
  - {region: [28, 34]}                      # zone1: the interferer
  - {region: [-50, -40], lines: sidebands}  # zone2: the neighbour
objectives: [sll, sbl, zone1]
constraints: {sll: -18, fnbw: 15, zone1: -35, zone2: -35}
goals:
  - {name: quiet, sll: -23, sbl: -20, zone1: -55}
search:
  evaluations: 500000
