"""What an export holds. The writers in `formats/` take this."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.loss import objective_losses
from tmaa_pareto.hardware.setting_space import Hardware
from tmaa_pareto.hardware.ticks import Ticks
from tmaa_pareto.hardware.timing import Timing

# Files say this among their warnings, for whoever expects a QTM. It is no fault of the design.
SEQUENCER_NOTE = (
    "this is a sequencer, not a QTM: a QTM cannot realise shifted or multiple pulses, or "
    "unequal frequencies. Load the table of ticks; the codes give only total on-times"
)


@dataclass(frozen=True, eq=False, repr=False)
class QuantisedDesign:
    """One design as the hardware realises it."""

    chosen: ChosenDesign
    design: Design
    after: dict[str, float]
    method: str  # "unchanged", "rounding" or "search"
    ticks: Ticks
    amplitude_codes: list[int] | None
    phase_codes: list[int] | None

    @property
    def before(self) -> dict[str, float]:
        return self.chosen.before

    @property
    def codes(self) -> list[int]:
        return np.maximum(self.ticks.total - 1, 0).tolist()

    @property
    def enabled(self) -> list[int]:
        return (self.ticks.total > 0).astype(int).tolist()

    @property
    def losses(self) -> dict[str, float]:
        return objective_losses(self.chosen.objectives, self.before, self.after)

    @property
    def loss(self) -> float:
        return max(self.losses.values())


@dataclass(frozen=True, eq=False, repr=False)
class ExportData:
    patterns: tuple[QuantisedDesign, ...]  # Several patterns make a bank.
    hardware: Hardware
    timing: Timing | None
    warnings: tuple[str, ...]

    @property
    def levels(self) -> int:
        return self.hardware.levels

    @property
    def select_bits(self) -> int:
        return (self.levels - 1).bit_length()

    @property
    def is_qtm(self) -> bool:
        """False where the pulses need a sequencer."""
        return self.patterns[0].chosen.fits_qtm

    @property
    def state_bits(self) -> int:
        """The bits that select a switch's state. An on/off switch has none."""
        return max(len(self.design.model.switch.states) - 1, 0).bit_length()

    @property
    def problems(self) -> list[str]:
        """The warnings that a user may need to act on."""
        return [warning for warning in self.warnings if warning != SEQUENCER_NOTE]

    @property
    def design(self) -> Design:
        """The design as realised."""
        return self.patterns[0].design

    @property
    def element_output(self) -> list[int]:
        """The output that switches each element, from 0. A group's elements share one."""
        switches = self.design.model.switches(self.design.elements)
        return np.unique(switches, return_inverse=True)[1].tolist()

    @property
    def outputs(self) -> int:
        return max(self.element_output) + 1

    @property
    def before(self) -> dict[str, float]:
        return self.patterns[0].before

    @property
    def after(self) -> dict[str, float]:
        return self.patterns[0].after

    @property
    def codes(self) -> list[int]:
        """Each element's select code: its on-time in levels, less one."""
        return self.patterns[0].codes

    @property
    def enabled(self) -> list[int]:
        """0 for each element that is always off, else 1."""
        return self.patterns[0].enabled

    @property
    def loss(self) -> float:
        """The worst loss over all objectives and patterns, in dB of level."""
        return max(pattern.loss for pattern in self.patterns)
