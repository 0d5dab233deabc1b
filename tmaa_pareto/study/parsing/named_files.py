"""Reading the files that a study names: its element patterns and its table of positions."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.spelling import find_name
from tmaa_pareto.study.frozen import FrozenDict
from tmaa_pareto.study.schema.array import read_with_carrier
from tmaa_pareto.study.schema.element import ElementSection

# SciPy is slow to load, so the readers and the elements are imported where a study has one.
if TYPE_CHECKING:
    from tmaa_pareto.antenna.elements.element import Element


@dataclass(frozen=True)
class Patterns:
    """What a study's files held. It goes wherever the study does, so they are read only once."""

    element: Element
    facts: Mapping[str, str]
    warnings: tuple[str, ...]


def read_patterns(
    section: ElementSection,
    position: np.ndarray,
    carrier: float | None,
    angles: Angles,
    study_file: Path | None,
) -> Patterns:
    """File names are relative to the study's file, or else to the current folder."""
    from tmaa_pareto.formats.patterns import load_element
    from tmaa_pareto.formats.patterns.held import held_in

    keys = {key: value for key, value in section.to_mapping().items() if key != "digest"}
    folder = study_file.parent if study_file else Path()
    loaded = load_element(position, **keys, carrier=carrier, folder=folder, angles=angles)
    element = held_in(loaded.element, study_file)
    return Patterns(element, FrozenDict(loaded.facts), loaded.warnings)


def with_table_read(array: Any, folder: Path) -> Any:
    """The `array` section as written, with a table's name replaced by its positions."""
    if not isinstance(array, Mapping):
        return array
    for key, name in array.items():
        if find_name(key, ["positions"]) and _is_file_name(name):
            from tmaa_pareto.formats.positions import read_positions

            return {**array, key: read_with_carrier(array, partial(read_positions, folder / name))}
    return array


def _is_file_name(written: Any) -> bool:
    """Text that holds only numbers is a list that lacks its brackets, and not a name."""
    if not isinstance(written, str):
        return isinstance(written, os.PathLike)
    return written.isprintable() and bool(written.strip("0123456789.,;- []"))
