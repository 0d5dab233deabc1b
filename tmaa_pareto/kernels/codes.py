"""The integers by which kernels and their callers name things. Importing this loads no Numba."""

# Columns of a kernel's result. Harmonic h has column SBL1 + h - 1.
SLL, SBL, FNBW, HPBW, RIPPLE = range(5)
SIDEBAND_POWER, DIRECTIVITY, EFFICIENCY, DRR, SWITCHES, SBL1 = range(5, 11)

# Kinds of lobe that are no metric's own: the main beam's, and those of a shaped region.
PEAK, REGION_PEAK, TROUGH, CREST = range(-4, 0)

PENCIL, DIFFERENCE, FLAT_TOP, COSECANT_SQUARED = range(4)

FLOOR_DB = -120.0
