# Quantised aperture: one pulse a period, in steps that a QTM can make
# Every design exports to QTM codes with no loss.
# The six `strategy-` studies differ only in `switching`: overlay their fronts with `explore`.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: qas
  levels: 16  # on-times of 1/16, 2/16 ... 1
harmonics: 16  # the same for all six, and enough to see what repeated pulses push upward
objectives: [sll, sbl, fnbw]
constraints: {sll: -15, fnbw: 28}
