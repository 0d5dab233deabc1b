# Non-uniform period modulation: each element switches at its own rate
# Lines that fall on different frequencies cannot add up.
# The six `strategy-` studies differ only in `switching`: overlay their fronts with `explore`.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: npm
  # Multiples of one base rate: with 0.5 MHz, these are 30 to 37.5 MHz.
  frequency: [60, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75]
harmonics: 16  # the same for all six, and enough to see what repeated pulses push upward
objectives: [sll, sbl, fnbw]
constraints: {sll: -15, fnbw: 28}
