"""The integers by which kernels and their callers name things. Importing this loads no Numba."""

# Columns of a kernel's result. Harmonic h has column SBL1 + h - 1.
SLL, SBL, FNBW, HPBW, RIPPLE, SIDEBAND_POWER, DIRECTIVITY, EFFICIENCY, DRR, SWITCHES, SBL1 = range(
    11
)

PENCIL, DIFFERENCE, FLAT_TOP, COSECANT_SQUARED = range(4)

FLOOR_DB = -120.0
