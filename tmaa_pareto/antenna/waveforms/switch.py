"""The switch behind each element."""

import cmath
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Switch:
    """An absorptive switch, which terminates its element when off. The default is ideal."""

    isolation: float | None = None  # In dB. None means that nothing leaks.
    leakage_phase: float = 0.0  # In degrees.
    rise_time: float = 0.0  # A linear ramp from 0 to 100 % takes this fraction of the base period.

    @property
    def leak(self) -> complex:
        """Its complex gain while it is off."""
        if self.isolation is None:
            return 0j
        magnitude = 10 ** (-self.isolation / 20)
        if self.leakage_phase % 180 == 0:  # An exactly real leak keeps a pattern's symmetry.
            return complex(magnitude * math.cos(math.radians(self.leakage_phase)))
        return cmath.rect(magnitude, math.radians(self.leakage_phase))
