"""How far a chosen design's study lets each quantity move."""

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.formats.tables.columns import POSITIONS
from tmaa_pareto.hardware.ticks import SLACK
from tmaa_pareto.study import Study
from tmaa_pareto.switching.encoding import encode
from tmaa_pareto.switching.variables import Quantity

_ROUNDING = 1e-5  # This allows for the digits that a spreadsheet drops.


class Bounds:
    """A study's bounds. Without a study, pulses are free and the static excitations fixed.

    `pulses` are the design's independent pulses, if it has others that follow from them.
    """

    def __init__(
        self, design: Design, study: Study | None, pulses: DesignArrays | None = None
    ) -> None:
        count, pulses = design.elements, pulses or design
        self.on_time = Quantity.between(0, 1, count)
        self.start = Quantity.between(0, float(np.any(pulses.start)), count)
        self.amplitude = Quantity.fixed(design.amplitude, count)
        self.phase = Quantity.fixed(0, count)
        # Asymmetry would fill a difference beam's null.
        self.symmetric = design.beam.shape == "difference"
        self.never_off = False
        self._steering = _steering(design, study)
        # With two states for a pulse and its gap, the bounds are on the pulses of state 0.
        self._is_of_state_0 = study is not None and study.space.has_gaps
        if study is None:
            # An element that is not switched may have no switch, or be meant to stay off.
            total = pulses.total_on_time
            held = (total < SLACK) | (total > 1 - SLACK)
            self.on_time = Quantity(np.where(held, total, 0), np.where(held, total, 1))
        else:
            array, switching = study.space.array, study.space.switching
            if switching.states and switching.kind.sets_states:  # It need not have an off state.
                self.on_time = Quantity.fixed(1, count)
            self.on_time = switching.on_time or self.on_time
            # A study's `start` is not a pulse's if a delay is added to it, or in a staircase.
            if not (design.model.has_beam_off_carrier or switching.kind.sets_states):
                self.start = switching.start or self.start
            self.amplitude, self.phase = array.amplitude, array.phase
            self.symmetric |= array.symmetric
            self.never_off = switching.kind.lowest_level == 1
        self.images = np.empty((0, count), dtype=int)  # (mirrors, elements)
        if self.symmetric:
            self.images = design.model.geometry.mirror_images(design.coordinates)

    def phase_room(self, design: Design) -> tuple[np.ndarray, np.ndarray]:
        """How many degrees each phase may fall, and rise.

        The bounds apply before the steering and a difference beam's reversal are added.
        """
        own = design.phase - self._steering
        width = self.phase.highest - self.phase.low
        above = (own - self.phase.low + SLACK) % 360 - SLACK
        circular = width + self.phase.step >= 360 - SLACK
        return np.where(circular, 360, above), np.where(circular, 360, width - above)

    def left_by(self, design: Design) -> np.ndarray:
        """Which elements have a free quantity outside its range."""
        if self._is_of_state_0:
            design = design.replace(on_time=design.on_time * (design.state == 0)).compacted()
        total, start = design.total_on_time, design.start[:, 0]
        on_time = _outside(self.on_time, total) | (self.never_off & (total == 0))
        amplitude = _outside(self.amplitude, design.amplitude)
        phase = is_free(self.phase) & (self.phase_room(design)[1] < -SLACK)
        shift = _outside(self.start, start) & _outside(self.start, start + 1) & (total % 1 > 0)
        return (on_time | amplitude | phase | shift) & (design.amplitude > 0)


def _as_designed(design: Design, study: Study | None) -> DesignArrays:
    """The design with its positions in wavelengths at the study's carrier."""
    scale, arrays = design.scale_to(study.array.carrier if study else None), design.arrays
    return DesignArrays(**arrays | {n: arrays[n] * scale for n in POSITIONS if n in arrays})


def _steering(design: Design, study: Study | None) -> np.ndarray:
    """What the study added to the phases, whichever beam the design is measured as."""
    arrays = _as_designed(design, study)
    beam = study.space.steering.feed if study else design.beam
    return beam.added_phase(arrays.position, arrays.position_y)


def is_within(design: Design, study: Study) -> bool:
    """Whether the study allows this design, with its elements in this order."""
    space = study.space
    if (design.elements, design.is_planar) != (space.array.elements, study.model.is_planar):
        return False
    arrays = _as_designed(design, study)
    vector, changes = encode(space, arrays, study.beam)
    moved = np.ptp(space.decode(vector[None]).row(0).coordinates - arrays.coordinates, axis=0)
    is_allowed = all(change.max() <= _ROUNDING for change in (moved, *changes.values()))
    # Encoding overlooks a scale, a phase or a delay that all elements share, and bounds do not.
    return is_allowed and not Bounds(design, study).left_by(design).any()


def is_free(quantity: Quantity) -> np.ndarray:
    return quantity.high > quantity.low


def _outside(quantity: Quantity, values: np.ndarray) -> np.ndarray:
    return is_free(quantity) & ((values < quantity.low - SLACK) | (values > quantity.high + SLACK))
