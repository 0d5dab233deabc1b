# Binary optimised time sequence: each element is on or off in each of Q slots
# Several pulses a period share the sideband power among more harmonics.
# The six `strategy-` studies differ only in `switching`: overlay their fronts with `explore`.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: bots
  levels: 8  # slots
harmonics: 16  # the same for all six, and enough to see what repeated pulses push upward
objectives: [sll, sbl, fnbw]
constraints: {sll: -15, fnbw: 28}
