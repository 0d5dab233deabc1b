# Twelve coupled dipoles over a ground plane, with embedded patterns from NEC-2, steered 20 degrees
# Free phases let the search undo the coupling. make_patterns.py, beside the patterns, made them.
angles: broadside
array:
  elements: 12
  spacing: 0.5
  carrier: 299.792458MHz
  phase: {min: -30, max: 30}  # beside the steering
element:
  files: coupled-dipoles/port*.ffd
  phase_reference: origin
switching:
  strategy: pulse_shifting
  on_time: {min: 0.05, max: 1}
beam: {direction: 20}
objectives: [sll, sbl, hpbw]
constraints: {sll: -15, sbl: -12, hpbw: 14}
goals:
  - {name: spec, sll: -25, sbl: -18, hpbw: 12}
search:
  evaluations: 300000
