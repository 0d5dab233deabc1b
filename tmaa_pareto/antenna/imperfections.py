"""How the array that is built differs from the ideal one."""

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


@dataclass(frozen=True)
class Tolerances:
    """Independent Gaussian errors that do not change with time, each as its rms."""

    amplitude: float = 0.0  # dB, of each element's gain
    phase: float = 0.0  # degrees
    timing: float = 0.0  # of each pulse edge, as a share of the element's period
    share: float = 0.9  # the yield: of built arrays that meet `sll_built`, and `sbl_built`
