"""The switch behind each element."""

import cmath
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Switch:
    """An absorptive switch. The default is ideal."""

    isolation: float | None = None  # dB
    leakage_phase: float = 0.0  # degrees
    rise_time: float = 0.0  # of a linear ramp from 0 to 100 %, as a share of the base period

    @property
    def leak(self) -> complex:
        """The field that passes while it is off."""
        if self.isolation is None:
            return 0j
        size = 10 ** (-self.isolation / 20)
        if self.leakage_phase % 180 == 0:  # exactly real, which keeps a pattern's symmetry
            return complex(size * math.cos(math.radians(self.leakage_phase)))
        return cmath.rect(size, math.radians(self.leakage_phase))
