"""Patterns are too large for a design table, so its notes name the front or study that has them."""

from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from tmaa_pareto.antenna.elements import Element, Tabulated
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike


@dataclass(frozen=True, eq=False, repr=False)
class HeldPatterns(Tabulated):
    """Patterns that know where they can be had again."""

    holder: Path | None = None


def held_in(element: Element, holder: PathLike | None) -> Element:
    if holder is None or not isinstance(element, Tabulated):
        return element
    return HeldPatterns(element.samples, element.position, element.ports, Path(holder).absolute())


class NamedPatterns(Element):
    """What a table says of its patterns. It measures nothing: they have yet to be fetched."""

    def __init__(self, holder: str | None, digest: str) -> None:
        self.holder = holder  # from the table's folder
        self.digest = self.checksum = digest  # its first digits

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError("the table only names its element patterns: read it with tp.read_table")

    fields = pair_means = to_arrays = _means_on_grid = _refuse
