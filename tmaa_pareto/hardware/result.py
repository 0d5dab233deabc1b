"""What an export holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.files import PathLike, write_text
from tmaa_pareto.hardware.choice import Choice
from tmaa_pareto.hardware.lattice import Hardware
from tmaa_pareto.hardware.loss import objective_losses
from tmaa_pareto.hardware.ticks import Ticks
from tmaa_pareto.hardware.timing import Timing


@dataclass(frozen=True, eq=False, repr=False)
class Pattern:
    """One design as the hardware realises it."""

    choice: Choice
    design: Design
    after: dict[str, float]
    method: str  # "unchanged", "rounding" or "search"
    ticks: Ticks
    amplitude_codes: list[int] | None
    phase_codes: list[int] | None

    @property
    def before(self) -> dict[str, float]:
        return self.choice.before

    @property
    def codes(self) -> list[int]:
        return np.maximum(self.ticks.total - 1, 0).tolist()

    @property
    def enabled(self) -> list[int]:
        return (self.ticks.total > 0).astype(int).tolist()

    @property
    def losses(self) -> dict[str, float]:
        return objective_losses(self.choice.objectives, self.before, self.after)

    @property
    def loss(self) -> float:
        return max(self.losses.values())


@dataclass(frozen=True, eq=False, repr=False)
class Export:
    """Codes for a modulator, and the true performance of those codes.

    A bank has several `patterns`. `design`, `before`, `after`, `codes` and `enabled` are then the
    first one's.
    """

    patterns: tuple[Pattern, ...]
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
        return self.patterns[0].choice.fits_qtm

    @property
    def design(self) -> Design:
        """The design as realised."""
        return self.patterns[0].design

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

    def to_mapping(self) -> dict[str, Any]:
        """What a `.json` file holds."""
        from tmaa_pareto.hardware.formats.json_file import mapping

        return mapping(self)

    def text(self, suffix: str) -> str:
        """The contents of a `.csv`, `.json`, `.h`, `.mem` or `.v` file."""
        from tmaa_pareto.hardware.formats import writer_for

        return writer_for(suffix, len(self.patterns))(self)

    def save(self, path: PathLike) -> None:
        """Write a file. Its suffix picks the format."""
        from tmaa_pareto.hardware.formats import suffix_of

        write_text(path, self.text(suffix_of(path)))

    def __repr__(self) -> str:
        modulator = "QTM" if self.is_qtm else "sequencer"
        titles = ", ".join(pattern.choice.title for pattern in self.patterns)
        return f"<Export of {titles}: {modulator}, {self.levels} levels, loss {self.loss:.2f} dB>"
