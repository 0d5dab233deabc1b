"""The integer constants that kernels share with their callers. This does not load Numba."""

# The metrics. Zone K is ZONE1 + K - 1, or ZONE1_BUILT + K - 1 as built, and the sideband level of
# order K is SBL0 + K.
SLL, SBL, FNBW, HPBW, RIPPLE, POINTING_LOSS, NULL_DEPTH, IMBALANCE = range(8)
SIDEBAND_POWER, TOTAL_EFFICIENCY, POWER_SHARE, DIRECTIVITY = range(8, 12)  # These need the power.
EFFICIENCY, DRR, SWITCHES = range(12, 15)
FNBW_X, FNBW_Y, HPBW_X, HPBW_Y = range(15, 19)
SLL_BUILT, SBL_BUILT, ZONE1_BUILT = range(19, 22)
MAX_ZONES = 32
ZONE1 = ZONE1_BUILT + MAX_ZONES
SBL0 = ZONE1 + MAX_ZONES

# The uses of a harmonic, as bits: the metrics that it counts towards. Zone K has IN_ZONE1 << K - 1,
# as designed and as built alike.
IN_SBL, IN_OWN_ORDER, IN_SBL_BUILT, IN_ZONE1 = 1, 2, 4, 8
IN_ANY_ZONE = (IN_ZONE1 << MAX_ZONES) - IN_ZONE1

# How refining linearises a metric. A SMOOTH one has plain finite differences, and a STEPPED one has
# no gradient. The next five are the worst of several parts, each of which is linearised: lobes,
# ripples, tangents of the pointing loss, amplitudes or peaks. The last has both kinds.
SMOOTH, STEPPED, LOBES, RIPPLES, POINTING, AMPLITUDES, PEAKS, SMOOTH_OVER_LOBES = range(8)

# Kinds of entry in the table of lobes, besides the metrics. `jacobians/lobe_table.py` has them.
PEAK, REGION_PEAK, TROUGH, CREST = range(-4, 0)
GRADIENT_TERM, SHOULDER_BARRIER, POINTING_TANGENT = range(-7, -4)

PENCIL, DIFFERENCE, FLAT_TOP, COSECANT_SQUARED = range(4)

# The rows of `Request.zones`. LOW and HIGH are u, or for a planar array theta. Angles are radians.
LOW, HIGH, FIRST_PHI, LAST_PHI = range(4)
# The rows of `Request.properties`. SIGN makes lower better, and a silent design gets WORST.
# OF_BEAM is the beam that a metric belongs to, or ANY_BEAM.
METRIC, SIGN, WORST, LINEARISATION, OF_BEAM = range(5)
ANY_BEAM = -1

FLOOR_DB = -120.0
# Of beams whose peaks differ by less than this fraction of their power, the first is the reference
# for the levels as built.
EQUAL_PEAKS = 1e-6
ON_TARGET_DB = 0.02  # The pointing loss of a beam that is off by 4 % of its half-power width.
