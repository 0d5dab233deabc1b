"""The switch behind each element."""

import cmath
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from tmaa_pareto.antenna.limits import MAX_STATES
from tmaa_pareto.errors import InputError
from tmaa_pareto.spelling import quoted


class State(NamedTuple):
    """One setting of a switch, whose gain is 10^(-loss / 20) exp(j phase)."""

    phase: float = 0.0  # In degrees.
    loss: float = 0.0  # In dB.

    @property
    def gain(self) -> complex:
        magnitude = 10 ** (-self.loss / 20)
        if self.phase % 180 == 0:  # An exactly real gain keeps a pattern's symmetry.
            return complex(magnitude * math.cos(math.radians(self.phase)))
        return cmath.rect(magnitude, math.radians(self.phase))


def equal_steps(count: int) -> tuple[State, ...]:
    """Lossless states whose phases rise from 0 in equal steps."""
    return tuple(State(360 * step / count) for step in range(count))


def read_states(written: object) -> tuple[State, ...]:
    """Read a count of equal steps, a list of phases, or a list of phases with losses."""
    if written is None:
        return ()
    if isinstance(written, Integral) and not isinstance(written, bool):
        return equal_steps(_checked_count(int(written)))
    if not isinstance(written, Sequence | np.ndarray) or isinstance(written, str):
        raise InputError(f"states must be a count or a list of phases, not {quoted(written)}")
    _checked_count(len(written))
    return tuple(map(_read_state, written))


def _checked_count(count: int) -> int:
    if not 2 <= count <= MAX_STATES:
        raise InputError(f"a switch has from 2 to {MAX_STATES} states, not {count}")
    return count


def _read_state(written: object) -> State:
    given = written._asdict() if isinstance(written, State) else written
    keys: Mapping[str, Any] = given if isinstance(given, Mapping) else {"phase": written}
    are_numbers = all(isinstance(v, Real) and math.isfinite(v) for v in keys.values())
    if not (are_numbers and keys.keys() <= set(State._fields) and keys.get("loss", 0) >= 0):
        raise InputError(
            "a state is a phase in degrees, or such as {phase: 90, loss: 0.5} with a loss of "
            f"0 dB or more, not {quoted(written)}"
        )
    return State(**{key: float(value) for key, value in keys.items()})


@dataclass(frozen=True)
class Switch:
    """An absorptive switch, which terminates its element when off. The default is ideal."""

    isolation: float | None = None  # In dB. None means that nothing leaks.
    leakage_phase: float = 0.0  # In degrees.
    rise_time: float = 0.0  # A linear ramp from 0 to 100 % takes this fraction of the base period.
    states: tuple[State, ...] = ()  # With none, it is an on/off switch, whose gain is 1 in a pulse.

    @property
    def leak(self) -> complex:
        """Its complex gain while it is off."""
        return 0j if self.isolation is None else State(self.leakage_phase, self.isolation).gain

    @property
    def gains(self) -> np.ndarray:
        """Each state's complex gain."""
        return np.array([state.gain for state in self.states], dtype=complex)

    @property
    def has_conjugate_harmonics(self) -> bool:
        """Whether harmonic -h has the conjugates of the coefficients of +h, but for a phase."""
        return not self.states or not (self.gains.imag.any() or self.leak.imag)
