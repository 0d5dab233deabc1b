"""The random errors of a built array."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tolerances:
    """Independent Gaussian errors that do not change with time, each as its rms."""

    amplitude: float = 0.0  # dB, of each element's gain
    phase: float = 0.0  # degrees
    timing: float = 0.0  # of each pulse edge, as a share of the element's period
    share: float = 0.9  # the yield: of built arrays that meet `sll_built`, and `sbl_built`
