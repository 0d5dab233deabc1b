# Subsectional optimised time steps: a free pulse in each of Q subsections
# Like bots, but with edges anywhere, so that on-times are continuous.
# The six `strategy-` studies differ only in `switching`: overlay their fronts with `explore`.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: sots
  levels: 4  # subsections
harmonics: 16  # the same for all six, and enough to see what repeated pulses push upward
objectives: [sll, sbl, fnbw]
constraints: {sll: -15, fnbw: 28}
