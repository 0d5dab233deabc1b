"""How large a design may be. Each limit is far above real use."""

MAX_ELEMENTS = 4096
MAX_APERTURE = 10_000.0  # In wavelengths.
MAX_PLANAR_APERTURE = 128.0  # In wavelengths, along x and along y.
MAX_HARMONICS = 1024
MAX_BEAMS = 16
MAX_STATES = 64
MAX_LEVELS = 65_536  # The most steps into which a switching strategy may divide the period.
MAX_PULSES = 512  # For each element. This also limits the slots of a switching sequence.
MAX_FREQUENCY = 10**12  # The highest modulation frequency, as a multiple of the base rate.
