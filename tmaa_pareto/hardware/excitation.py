"""Digital attenuators and phase shifters, and the static excitations that they can set."""

import math
from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.checks import require_between, require_whole
from tmaa_pareto.hardware.ticks import SLACK, nearest

MAX_BITS = 16  # This is well beyond real attenuators and phase shifters.
_UNBOUNDED = 2**40  # More steps than any scale has, yet far from overflowing 64 bits.


@dataclass(frozen=True, eq=False)
class StepScale:
    """The value of whole number k is `reference + k * step`, or `reference` less k steps of dB."""

    reference: float | np.ndarray
    step: float
    in_db: bool = False
    first: int = -_UNBOUNDED
    last: int = _UNBOUNDED

    def steps(self, values: np.ndarray) -> np.ndarray:
        """Where values lie on the scale, not rounded."""
        if not self.in_db:
            return (values - self.reference) / self.step
        return -20 / self.step * np.log10(np.maximum(values / self.reference, 1e-30))

    def values(self, steps: np.ndarray) -> np.ndarray:
        if self.in_db:
            return self.reference * np.exp(steps * (-self.step * math.log(10) / 20))
        return np.round(self.reference + steps * self.step, 12)

    def nearest(self, values: np.ndarray) -> np.ndarray:
        return nearest(self.steps(values)).clip(self.first, self.last)


@dataclass(frozen=True)
class Attenuator:
    """Code 0 is the design's largest amplitude, and each code above it is one step weaker."""

    bits: int
    step: float
    in_db: bool

    @classmethod
    def stated(
        cls, bits: int | None, db_step: float | None, linear_step: float | None, study_step: float
    ) -> "Attenuator | None":
        if db_step is not None and linear_step is not None:
            raise InputError("give an attenuator step (dB) or an amplitude step (linear), not both")
        if bits is None:
            if db_step is not None or linear_step is not None:
                raise InputError("an attenuator or amplitude step needs the attenuator bits too")
            return None
        bits = require_whole("attenuator bits", bits, 1, MAX_BITS)
        if db_step is not None:
            return cls(bits, require_between("attenuator step", db_step, 1e-4, 100, "dB"), True)
        if linear_step is None and not study_step:
            raise InputError(
                "attenuator bits need an attenuator step (dB) or an amplitude step (linear)"
            )
        step = study_step if linear_step is None else linear_step
        return cls(bits, require_between("amplitude step", step, 1e-6, 1e6), False)

    def scale(self, design: Design) -> StepScale:
        amplitudes = design.amplitude[radiating(design)]
        largest, smallest = float(amplitudes.max()), float(amplitudes.min())
        last = 2**self.bits - 1
        if self.in_db:
            scale = StepScale(largest, self.step, True, 0, last)
        else:
            scale = StepScale(
                largest, -self.step, False, 0, min(last, int(largest / self.step + SLACK))
            )
        span = float(scale.steps(np.array(smallest)))
        _require_range("amplitudes", span, self.bits, self.step, " dB" if self.in_db else "")
        return scale


@dataclass(frozen=True)
class PhaseShifter:
    """Code k is k steps of phase, counted from 0 degrees if the codes go all the way round.

    Otherwise they are counted from the design's lowest phase: a common phase changes no pattern.
    """

    bits: int
    step: float

    @classmethod
    def stated(cls, bits: int | None, step: float | None) -> "PhaseShifter | None":
        if bits is None:
            if step is not None:
                raise InputError("a phase step needs the phase bits too")
            return None
        bits = require_whole("phase bits", bits, 1, MAX_BITS)
        if step is None:
            return cls(bits, 360 / 2**bits)
        return cls(bits, require_between("phase step", step, 1e-4, 180, "degrees"))

    @property
    def codes_per_turn(self) -> int | None:
        """The codes in 360 degrees, or None unless whole steps make that within the bits."""
        count = round(360 / self.step)
        return count if count <= 2**self.bits and abs(count * self.step - 360) < SLACK else None

    def scale(self, design: Design) -> tuple[StepScale, np.ndarray]:
        """The scale, and the design's phases in the turn that the scale covers."""
        if self.codes_per_turn:
            return StepScale(0.0, self.step), design.phase
        phases = design.phase[radiating(design)]
        phases = phases[np.argsort(phases % 360)]
        gaps = np.diff(phases % 360, prepend=phases[-1] % 360 - 360)
        lowest, span = float(phases[gaps.argmax()]), 360 - float(gaps.max())
        _require_range("phases", span / self.step, self.bits, self.step, " degrees")
        unwrapped = lowest + (design.phase - lowest + SLACK) % 360 - SLACK
        return StepScale(lowest, self.step, False, 0, 2**self.bits - 1), unwrapped

    def codes(self, steps: np.ndarray) -> np.ndarray:
        return steps % self.codes_per_turn if self.codes_per_turn else steps


def radiating(design: Design) -> np.ndarray:
    return design.model.spectrum(design).radiates


def _require_range(what: str, span: float, bits: int, step: float, unit: str) -> None:
    needed = int(nearest(span))
    if needed >= 2**bits:
        raise InputError(
            f"the {what} span {span * step:.4g}{unit}, which is {needed + 1} codes at a step of "
            f"{step:g}{unit}, but {bits} bits hold {2**bits}. "
            f"Use {needed.bit_length()} bits or a larger step"
        )
