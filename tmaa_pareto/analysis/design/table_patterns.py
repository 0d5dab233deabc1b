"""Fetching the element patterns that a design table names."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from tmaa_pareto.antenna.elements.element import Element
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.patterns.held import NamedPatterns, load_patterns, patterns_name
from tmaa_pareto.study import Study

_REMEDY = (
    "Give --study (study= in Python) with a front or a study that has the patterns, or put {} "
    "beside the table. For isotropic elements, delete the table's `element` note"
)


def named_patterns(note: Mapping[str, Any]) -> NamedPatterns:
    holder, digest = note.get("patterns"), note.get("digest")
    is_name = holder is None or (isinstance(holder, str) and "\0" not in holder)
    is_digest = isinstance(digest, str) and re.fullmatch("[0-9a-f]{8,64}", digest)
    if "cosine" in note or not (is_name and is_digest):
        raise InputError(
            "expected a cosine alone, or the patterns and digest that `pick` writes. For other "
            "patterns, leave this out and give --study"
        )
    return NamedPatterns(holder, str(digest))


def fetch_patterns(named: NamedPatterns, table: PathLike, read: Callable[[Path], Study]) -> Element:
    """Load patterns from the file beside the table, or else from a front or a study.

    `read` opens that front or study.
    """
    folder, own = Path(table).parent, patterns_name(named.digest)
    holders = [folder / own, Path(own)]
    if named.holder is not None:
        # A table may have been moved with its front, or downloaded to where the front is not.
        name = Path(named.holder).name
        holders += [folder / named.holder, folder / name, Path(name)]
    faults = []
    for holder in dict.fromkeys(holders):
        try:
            if not holder.is_file():
                continue
            is_own = holder.suffix == ".npz"
            element = load_patterns(holder) if is_own else read(holder).model.element
        except (InputError, OSError) as error:
            faults.append(f"{holder}, which cannot be read: {error}")
            continue
        if element is not None and element.has_digest(named.digest):
            return element
        faults.append(f"{holder}, which now has other ones")
    fault = faults[0] if faults else f"{folder / (named.holder or own)}, which is not there"
    raise InputError(f"it was made with the element patterns of {fault}. {_REMEDY.format(own)}")
