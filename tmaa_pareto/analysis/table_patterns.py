"""Fetching the element patterns that a design table names."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.study import Study

_CURE = (
    "Give --study (study= in Python) with a front or a study that has the patterns. For "
    "isotropic elements, delete the table's `element` note"
)


def with_named_patterns(design: Design, table: PathLike, read: Callable[[Path], Study]) -> Design:
    """`read` gives the study of a front's or a study's file."""
    if (named := design.model.element) is None:
        return design
    from tmaa_pareto.formats.patterns.held import NamedPatterns

    if not isinstance(named, NamedPatterns):
        return design
    if named.holder is None:
        raise InputError(f"{table} was made with element patterns that were in no file. {_CURE}")
    # A table may have been moved with its front, or downloaded to where the front is not.
    folder, name = Path(table).parent, Path(named.holder).name
    faults = []
    for holder in dict.fromkeys([folder / named.holder, folder / name, Path(name)]):
        try:
            if not holder.is_file():
                continue
            element = read(holder).model.element
        except (InputError, OSError) as error:
            faults.append(f"which cannot be read: {error}")
            continue
        if element is None or not element.has_digest(named.digest):
            faults.append("which now has other ones")
            continue
        try:
            return Design.of(design, replace(design.model, element=element))
        except InputError as error:
            raise InputError(f"{table}: {error}") from None
    fault = faults[0] if faults else "which is not there"
    raise InputError(
        f"{table} was made with the element patterns of {folder / named.holder}, {fault}. {_CURE}"
    )
