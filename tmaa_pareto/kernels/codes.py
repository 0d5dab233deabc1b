"""The integers by which kernels and their callers name things. Importing this loads no Numba."""

# Columns of a kernel's result. Harmonic h has column SBL1 + h - 1.
SLL, SBL, FNBW, HPBW, RIPPLE, POINTING_LOSS = range(6)
SIDEBAND_POWER, DIRECTIVITY, EFFICIENCY, DRR, SWITCHES, SBL1 = range(6, 12)

# Kinds of lobe that are no metric's own: the main beam's, and those of a shaped region.
PEAK, REGION_PEAK, TROUGH, CREST = range(-4, 0)
# Entries of the lobes' table that are no lobes; `lobe_table` explains them.
TERM, EASING, SQUINT = range(-7, -4)

PENCIL, DIFFERENCE, FLAT_TOP, COSECANT_SQUARED = range(4)

FLOOR_DB = -120.0
ON_TARGET_DB = 0.02  # the pointing loss of a beam that is off by 4 % of its half-power width
