# 30 elements at 0.7 wavelength: sidelobes against sidebands, beamwidth and wasted power
name: quickstart                # the front goes to quickstart.nc
array:
  elements: 30
  spacing: 0.7                  # wavelengths
switching:
  strategy: vas                 # one pulse a period; or qas, pulse_shifting, bots, sots, npm
  on_time: {min: 0.06, max: 1}  # free for each element, as a fraction of the period
objectives: [sll, sbl, fnbw, sideband_power]
constraints: {sll: -15, sbl: -15, fnbw: 10}  # the worst that is still of use
goals:                          # the run hunts for these, and says whether it met them
  - {name: specification, sll: -20, sbl: -30, fnbw: 7}
search:
  evaluations: 2000000          # a quick look; leave this out for a longer search
