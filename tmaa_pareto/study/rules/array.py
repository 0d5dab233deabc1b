"""The rules for the array's layout, its elements, and the quantities that they take."""

import numpy as np

from tmaa_pareto.antenna.limits import MAX_APERTURE
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.rules import layout
from tmaa_pareto.study.schema.element import FOR_FILES, KINDS
from tmaa_pareto.study.schema.quantities import GRAMMARS, MIRROR_TOLERANCE, Range
from tmaa_pareto.study.schema.sections import Document

# Positions that are closer than this count as equal, in wavelengths.
_SMALLEST_GAP = 1e-6


def layout_faults(study: Document) -> Faults:
    array = study.array
    if array.is_planar:
        yield from (fault.under("array") for fault in layout.planar_faults(array))
        return
    if array.spacing is not None and array.positions is not None:
        yield Fault(("array", "positions"), "give spacing or positions, not both")
    elif array.spacing is None and array.positions is None:
        yield Fault(("array", "spacing"), "is missing. Give spacing or positions; or grid or rings")
    if not resolving.element_count(study):
        yield Fault(("array", "elements"), "is missing. Say how many elements the array has")


def position_faults(study: Document) -> Faults:
    if not study.array.positions or study.array.is_planar:
        return
    positions = np.array(study.array.positions)
    key_path, gaps = ("array", "positions"), np.diff(positions)
    if (gaps < _SMALLEST_GAP).any():
        gap = int(np.argmax(gaps < _SMALLEST_GAP))
        yield Fault(
            (*key_path, gap + 1),
            f"positions must rise, but {positions[gap + 1]:g} follows {positions[gap]:g}",
        )
        return
    if (aperture := positions[-1] - positions[0]) > MAX_APERTURE:
        yield Fault(key_path, layout.aperture_too_long(aperture))
    if len(positions) != (count := resolving.element_count(study)):
        yield Fault(key_path, f"lists {len(positions)} values, but needs all {count} elements")
    elif resolving.is_symmetric(study):
        differs = np.abs(gaps - gaps[::-1]) > MIRROR_TOLERANCE
        if differs.any():
            gap = int(differs.argmax())
            yield Fault(
                key_path,
                f"{_symmetry(study)}, but the first gap that differs from its mirror image is "
                f"gap {gap + 1}: {gaps[gap]:.10g} against {gaps[-1 - gap]:.10g} wavelengths",
            )


def _symmetry(study: Document) -> str:
    return "the array is symmetric" if study.array.symmetric else "a difference beam is symmetric"


def angles_faults(study: Document) -> Faults:
    if study.array.is_planar and "angles" in study.model_fields_set:
        yield Fault(
            ("angles",),
            "is for linear arrays; leave it out. A planar array's directions are theta, from "
            "broadside, and phi, from x",
        )


def element_faults(study: Document) -> Faults:
    if (element := study.element) is None:
        return
    given = [key for key in KINDS if getattr(element, key) is not None]
    if len(given) > 1:
        yield Fault(("element", given[1]), f"give only one of {' and '.join(given)}")
    elif not given and not element.model_extra:
        yield Fault(("element",), "needs cosine, file or files; for isotropic ones, leave it out")
    elif given == ["cosine"]:
        for key in FOR_FILES:
            if getattr(element, key) is not None:
                yield Fault(("element", key), "is for pattern files, and a cosine has none")
    spacing = study.array.spacing
    if given == ["files"] and isinstance(spacing, Range) and spacing.max > spacing.min:
        yield Fault(
            ("array", "spacing"),
            "cannot be free: embedded patterns hold only at the positions that they were solved "
            "for. Fix the spacing, or give one pattern for all with element.file",
        )


def quantity_faults(key: str, study: Document) -> Faults:
    if (written := resolving.written_quantity(study, key)) is None:
        return
    if resolving.element_count(study):
        entries = resolving.entries(study, key)
        if isinstance(written, tuple) and any(layout.planar_faults(study.array)):
            return  # The elements may lack the mirror images that the list is checked against.
        for fault in GRAMMARS[key].faults(written, entries):
            yield fault.under(resolving.SECTION_OF[key], key)
