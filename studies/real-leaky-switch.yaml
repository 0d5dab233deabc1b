# A real switch: 30 dB of isolation and 10 ns ramps, with the leak designed out
# An open switch still passes 3 % of the field, which lifts the ends of a taper.
# To see what it does to a front that was searched as ideal: plot ideal.nc --study THIS_FILE
array:
  elements: 24
  spacing: 0.5
  symmetric: true
switching:
  strategy: vas
  on_time: {min: 0.01, max: 0.99}  # no pulse and no gap is shorter than the ramp
  isolation: 30                    # dB
  rise_time: 10ns
  modulation_frequency: 1MHz       # export's default too
objectives: [sll, sbl, fnbw]
constraints: {sll: -20, fnbw: 28}
goals:
  - {name: deep, sll: -45, fnbw: 22}
search:
  evaluations: 500000
