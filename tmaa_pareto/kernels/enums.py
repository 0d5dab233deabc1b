"""How kernels and their callers name things. Importing this loads no Numba."""

from typing import NamedTuple

import numpy as np

# A metric's column. Those up to POINTING_LOSS are the carrier's. Harmonic h has SBL1 + h - 1.
SLL, SBL, FNBW, HPBW, RIPPLE, POINTING_LOSS = range(6)
SIDEBAND_POWER, DIRECTIVITY, EFFICIENCY, DRR, SWITCHES = range(6, 11)
FNBW_X, FNBW_Y, HPBW_X, HPBW_Y = range(11, 15)  # of planar arrays
SLL_BUILT, SBL_BUILT, ZONE1 = range(15, 18)  # these, up to SBL1, are measured in a further pass
MAX_ZONES = 32
SBL1 = ZONE1 + MAX_ZONES

# How a metric's slopes are found: by differences of the metric itself, or from its parts.
SMOOTH, STEPPED, LOBES, RIPPLES, POINTING, AMPLITUDES, SMOOTH_OVER_LOBES = range(7)

# Kinds of lobe that are no metric's own: the main beam's, and those of a shaped region.
PEAK, REGION_PEAK, TROUGH, CREST = range(-4, 0)
# Entries of the lobes' table that are no lobes; `lobe_table` explains them.
TERM, EASING, SQUINT = range(-7, -4)

PENCIL, DIFFERENCE, FLAT_TOP, COSECANT_SQUARED = range(4)

FLOOR_DB = -120.0
ON_TARGET_DB = 0.02  # the pointing loss of a beam that is off by 4 % of its half-power width


class BeamSpec(NamedTuple):
    """All but the shape are direction cosines, and NaN where the beam has none."""

    shape: int
    direction: float
    direction_v: float  # of a planar array's beam
    region_low: float
    region_high: float
    sidelobes_below: float
    sidelobes_above: float


class SwitchSpec(NamedTuple):
    leak: complex
    swing: float  # |1 - leak|
    rise_time: float


class ErrorVariances(NamedTuple):
    """Variances: of the relative gain, of the phase in radians, and of an edge in periods."""

    gain: float
    phase: float
    timing: float
    share: float  # the yield


# The rows of `Request.zones`. The first two are u; for a planar array, theta. Angles are radians.
LOW, HIGH, OF_BEAM, OF_SIDEBANDS, FIRST_PHI, LAST_PHI = range(6)
COLUMN, SIGN, WORST, SLOPE_KIND = range(4)  # the rows of `Request.facts`


class Request(NamedTuple):
    """What to measure."""

    beam: BeamSpec
    switch: SwitchSpec
    errors: ErrorVariances
    zones: np.ndarray  # (rows above, zones)
    switches: np.ndarray  # for each element, the first behind its switch; empty with no groups
    harmonics: int  # that `sbl` covers
    place: np.ndarray  # by a metric's column: its place in the results, or -1 if it is not wanted
    facts: np.ndarray  # (rows above, results)
