# Pulse shifting: one pulse a period, starting anywhere
# Starts leave the carrier alone, and spread each sideband over all angles.
# The six `strategy-` studies differ only in `switching`: overlay their fronts with `explore`.
array:
  elements: 16
  spacing: 0.5
switching:
  strategy: pulse_shifting  # on_time and start are both free unless given
harmonics: 16  # the same for all six, and enough to see what repeated pulses push upward
objectives: [sll, sbl, fnbw]
constraints: {sll: -15, fnbw: 28}
