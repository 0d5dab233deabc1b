"""Patterns are too large for a design table, so they are stored in a file beside it."""

import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np

from tmaa_pareto.antenna.elements.element import Element, Tabulated
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, replacing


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
        self.holder = holder  # The path is relative to the table's folder.
        self.digest = self.checksum = digest  # Only the digest's first digits are known.

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError("the table only names its element patterns: read it with tp.read_table")

    fields = power_coupling_matrix = to_arrays = _coupling_on_grid = _refuse


def patterns_name(digest: str) -> str:
    """Named by its contents, one file serves many tables, and never replaces other patterns."""
    return f"element-patterns-{digest[:8]}.npz"


def patterns_bytes(element: Element) -> bytes:
    arrays, attributes = element.to_arrays()
    stream = io.BytesIO()
    np.savez(stream, attributes=json.dumps(attributes), **arrays)  # type: ignore[arg-type]
    return stream.getvalue()


def save_patterns(element: Element, folder: Path) -> Path:
    with replacing(path := folder / patterns_name(element.digest)) as scratch:
        scratch.write_bytes(patterns_bytes(element))
    return path


def load_patterns(path: Path) -> Element:
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            return Element.from_arrays(stored, json.loads(str(stored["attributes"])))
    except (MemoryError, OSError):
        raise
    except Exception as error:  # NumPy and zipfile report damage as errors of many types
        raise InputError(f"{path} is damaged") from error
