"""Measuring a design, in whatever form a user holds it, and under any study."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np
import xarray as xr

from tmaa_pareto.advice.design import advise_design, issue
from tmaa_pareto.advice.pointing import misses_beam
from tmaa_pareto.advice.pulses import short_pulses_in_design
from tmaa_pareto.analysis.design.table_design import is_silent, read_design
from tmaa_pareto.antenna.beams import Beam, harmonic_words
from tmaa_pareto.antenna.design import Design, check_patterns_hold, checked_carrier
from tmaa_pareto.antenna.design import evaluate as all_metrics
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.formats.tables.columns import POSITIONS
from tmaa_pareto.formats.tables.notes import BEAM_OPTIONS, overridden_beams
from tmaa_pareto.formats.tables.reading import Fallback
from tmaa_pareto.fronts.file import read_front
from tmaa_pareto.fronts.netcdf import is_netcdf
from tmaa_pareto.fronts.schema import as_front, design_dataset, design_of, designs_of, study_of
from tmaa_pareto.spelling import plural
from tmaa_pareto.study import Study, load_study
from tmaa_pareto.study.rules.switching import check_ramp_fits

StudySource = Study | xr.Dataset | PathLike
_SAME_GAP = 1e-3  # In wavelengths.


class DesignUnderStudy(Design):
    """A design with the model of a study that it need not have come from."""

    study: Study


def evaluate(
    design: Design | xr.Dataset | PathLike,
    study: StudySource | None = None,
    *,
    carrier: float | str | None = None,
) -> dict[str, float]:
    """Every metric by name. `design` is a Design, a picked solution or a design table's path.

    With `study` (a Study, a front, or the path of either), it is measured with that study's
    element, switch, tolerances, zones, beams and harmonics. For a table that needs options, such
    as a spacing, pass `read_table(path, spacing=...)`. What looks unwise comes through `warnings`.
    With `carrier`, in hertz or as "14GHz", the same hardware is measured at that frequency.

    >>> tp.evaluate(tp.Design([0.4, 0.8, 1, 1, 0.8, 0.4], spacing=0.7))["sll"]
    """
    measured = design_under(design, study, carrier=carrier)
    issue(advice_on(measured))
    return all_metrics(measured)


def is_as_found(design: Design) -> bool:
    """Whether it is a result of its study, unedited, and measured as that study measures it."""
    study, origin = design.provenance.study, design.provenance.origin
    return bool(origin) and not isinstance(design, DesignUnderStudy) and design.model == study.model


def advice_on(design: Design) -> list[str]:
    """A solution under its own study has had the rest of its advice when that was run."""
    return short_pulses_in_design(design) if is_as_found(design) else advise_design(design)


def measuring_study(design: Design) -> Study | None:
    """The study whose objectives, goals and constraints apply to a design."""
    return design.study if isinstance(design, DesignUnderStudy) else design.provenance.study


def _names_a_front(path: PathLike) -> bool:
    return is_netcdf(path) or Path(path).suffix.lower() == ".nc"


def is_table_path(source: object) -> TypeGuard[PathLike]:
    return isinstance(source, str | os.PathLike) and not _names_a_front(source)


def is_study_path(source: object) -> bool:
    return is_table_path(source) and Path(source).suffix.lower() in (".yaml", ".yml")


def model_of(source: Any, study: Study | None = None) -> Model:
    """The model of a design in any form, a front or a study. A given `study` overrides it."""
    if isinstance(source, list | tuple):
        if len(source) != 1:
            raise InputError(f"give one front, design or study, not {len(source)}")
        (source,) = source
    if isinstance(source, Design) or (is_table_path(source) and not is_study_path(source)):
        return design_under(source, study).model
    return (study or as_study(source)).model


def as_study(source: object) -> Study:
    """The study of a Study, a front, or the path of either."""
    if isinstance(source, str | os.PathLike):
        source = read_front(source) if _names_a_front(source) else load_study(source)
    study = study_of(source) if isinstance(source, xr.Dataset) else source
    if not isinstance(study, Study):
        hint = "; Study(**mapping) makes one" if isinstance(source, Mapping) else ""
        raise InputError(f"expected a Study, a front or a path, not {type(source).__name__}{hint}")
    return study


def read_table(
    path: PathLike,
    *,
    spacing: float | str | None = None,
    harmonics: int | None = None,
    beam: str | None = None,
    direction: float | Mapping[str, float] | None = None,
    region: Sequence[float] | None = None,
    transition: float | None = None,
    angles: str | None = None,
    carrier: float | str | None = None,
) -> Design:
    """Read a design table, as text or as an .xlsx workbook, or the JSON that export writes.

    `spacing` is needed when the table has no positions: in wavelengths, or as "15mm" with a
    `carrier`, which is in hertz or as "10GHz". If the table has a carrier, another one gives the
    same hardware at that frequency. `beam` names a shape, which has a `direction`, or else a
    `region` and a `transition`, in degrees. `angles` is "axis" or "broadside": where those and the
    design's figures count from. A table with `position_y` is planar, and its direction is such as
    {"theta": 30, "phi": 45}. `harmonics` is how many `sbl` covers. The keywords override the
    table's `# key: value` lines. The design keeps the study that a picked table carries.

    >>> tp.read_table("design.csv", spacing=0.5, harmonics=10)
    """
    options = {
        "spacing": spacing,
        "harmonics": harmonics,
        "beam": beam,
        "direction": direction,
        "region": region,
        "transition": transition,
        "angles": angles,
        "carrier": carrier,
    }
    return read_design(path, options, open_study=as_study).at_carrier(carrier)


def design_under(
    source: Design | xr.Dataset | PathLike, study: StudySource | None = None, **options: Any
) -> Design:
    """The Design of a Design, a picked solution or a table's path, with a study's model if given.

    `options` are `read_table`'s, and all but `carrier` are for a path. They override the study,
    which overrides the design's own model. `advise_design` says where the two do not fit. Giving
    the result and the same study again changes nothing.
    """
    study = None if study is None else as_study(study)
    options = {key: value for key, value in options.items() if value is not None}
    design = _design_from(source, study, options)
    carrier = checked_carrier(options.get("carrier"))
    if isinstance(design, DesignUnderStudy) and study in (None, design.study):
        if carrier in (None, design.carrier):
            return design
        study = design.study
    if design.provenance.study is not None:
        design = design.compacted()
    if study is None:
        return design.at_carrier(carrier)
    if carrier:
        check_patterns_hold(
            replace(study.model, carrier=study.model.carrier or design.carrier), carrier
        )
        # The study's element takes the place of the design's own, whatever frequency that is for.
        own = replace(design.model, element=None, carrier=design.carrier or study.model.carrier)
        design = Design.of(design, own).at_carrier(carrier)
    return _under(design, study, options)


def _design_from(source: Any, study: Study | None, options: Mapping[str, Any]) -> Design:
    if isinstance(source, str | os.PathLike):
        if study is None:
            return read_design(source, options, open_study=as_study)
        of_table = {key: value for key, value in options.items() if key not in BEAM_OPTIONS}
        fallback = Fallback(
            partial(_positions, study), study.array.carrier, study.model.switch.states
        )
        design = read_design(source, of_table, fallback)
        return Design.of(design, design.model)  # Remarks on its notes lapse with those notes.
    if others := [name for name in options if name != "carrier"]:
        raise InputError(f"only a design table takes {' and '.join(others)}")
    design = design_of(source) if isinstance(source, xr.Dataset) else source
    if not isinstance(design, Design):
        raise InputError(
            "expected a Design, a picked solution or the path of a design table, not "
            f"{type(design).__name__}. For on-times alone: Design(on_time=[...], spacing=0.5)"
        )
    return design


def front_under(front: xr.Dataset, study: Study) -> xr.Dataset:
    """Every solution of a front, with its id, as a study measures it. Some may be dominated."""
    front, own = as_front(front), study_of(front)
    count, planar = own.space.array.elements, own.model.is_planar
    if _essentials(own) != _essentials(study):
        states = f", its {number} states" if (number := len(own.model.switch.states)) else ""
        beams = plural("beam", len(own.beams))
        raise InputError(
            f"a whole front is measured only under a study with its {beams}"
            f"{states} and its {count} elements{' in a plane' if planar else ''}, which "
            f"{study.name!r} is not. One design can be: choose a kind such as pattern"
        )
    designs, named = designs_of(front), study.replace(name=own.name)
    for coordinates in np.unique(designs.expanded().coordinates, axis=0):
        _check_coordinates(coordinates, study)
    for row in range(designs.size if study.model.groups != own.model.groups else 0):
        Design.of(designs.row(row), study.model)  # This refuses pulses that differ within a group.
    values = study.model.measure(designs, study.model.metrics)
    return design_dataset(named, designs, values).assign_coords(solution=front["solution"].values)


def _essentials(study: Study) -> tuple[object, ...]:
    model = study.model
    return study.space.array.elements, model.is_planar, model.beams, len(model.switch.states)


def _check_coordinates(coordinates: np.ndarray, study: Study) -> None:
    if (element := study.model.element) is None:
        return
    try:
        element.check_positions(coordinates)
    except InputError as error:
        raise InputError(f"the design is not on the array of {study.name!r}: {error}") from None


def _positions(study: Study, elements: int) -> dict[str, np.ndarray]:
    array = study.space.array
    remedy = "columns of position and position_y" if array.is_planar else "--spacing"
    if elements != array.elements:
        raise InputError(
            f"it has {elements} elements and no positions, but the study has {array.elements}. "
            f"Give a row for every element; or, for another array, {remedy}"
        )
    if np.any(array.spacing.highest > array.spacing.low):
        raise InputError(
            "there is no position column, and the study leaves its spacing free, so give --spacing"
        )
    arrays = study.space.decode(study.space.variables.high[None]).row(0).arrays
    return {name: arrays[name] for name in POSITIONS if name in arrays}


def _under(design: Design, study: Study, options: Mapping[str, Any]) -> Design:
    model = study.model
    if not model.groups or design.elements != study.space.array.elements:
        model = replace(model, groups=design.model.groups)  # The groups belong to the array.
    if design.is_planar == model.is_planar:
        _check_coordinates(design.coordinates, study)
    try:
        model = replace(model, switch=_switch_for(design, model.switch))
        Design.of(design, model)
        check_ramp_fits(model.switch.rise_time, design.frequency.max())
    except InputError as error:
        raise InputError(f"the design does not fit {study.name!r}: {error}") from None
    kept = () if isinstance(design, DesignUnderStudy) else design.remarks
    remarks = [*kept, *_differences(design, study)]
    angles = Angles.named(options.get("angles", model.angles))
    model = replace(model, angles=angles, carrier=design.carrier or model.carrier)
    if "harmonics" in options:
        model = replace(model, harmonics=design.harmonics)
    if options.keys() & BEAM_OPTIONS:
        model = model.with_beams(overridden_beams(model.beams, options, angles))
    elif design.beams not in ((Beam(),), model.beams) and _misses_beams(Design.of(design, model)):
        remarks.append(
            f"the design does not form the study's {_words(model.beams, angles)}, so it is "
            f"measured as its own {_words(design.beams, angles)}."
        )
        ignored = design.model.ignored_harmonics
        model = replace(model.with_beams(design.beams), ignored_harmonics=ignored)
    under = DesignUnderStudy.of(design, model)
    vars(under).update(study=study, remarks=tuple(remarks))
    return under


def _switch_for(design: Design, switch: Switch) -> Switch:
    """A study's states replace as many of the design's own, which hold if the study has none."""
    own = design.model.switch.states
    if switch.states and len(own) != len(switch.states):
        has = f"{len(own)} states" if own else "no states, but are on or off"
        raise InputError(f"its switches have {has}, and the study's have {len(switch.states)}")
    return replace(switch, states=switch.states or own)


def _misses_beams(design: Design) -> bool:
    wanted = design.model.wanted_harmonics
    return any(is_silent(design, harmonic) for harmonic in wanted) or misses_beam(design)


def _words(beams: Sequence[Beam], angles: Angles) -> str:
    def words(beam: Beam) -> str:
        where = f" at {said}" if (said := beam.direction_words(angles)) else ""
        harmonic = f" on {harmonic_words(beam.harmonic)}" if beam.harmonic else ""
        return f"{beam.shape} beam{where}{harmonic}"

    return " and ".join(map(words, beams))


def _differences(design: Design, study: Study) -> Iterator[str]:
    """The ways in which the design is plainly not on the study's array."""
    array = study.space.array
    if design.elements != array.elements:
        yield (
            f"the design has {design.elements} elements, and the study {array.elements}. The "
            "figures are of the design's own array."
        )
        return
    # At another carrier, the same array may mean the same wavelengths or the same millimetres.
    scales = (1.0, design.scale_to(study.array.carrier))
    if not any(_is_on_array(design.coordinates * scale, study) for scale in scales):
        yield "the design's positions are not the study's. The figures are of the design's own."
    if not np.ptp(design.amplitude) and array.amplitude.low.max() > array.amplitude.highest.min():
        yield (
            "the design feeds all elements equally, and the study's amplitudes are not added to "
            "it. To have them, give its table an amplitude column."
        )


def _is_on_array(coordinates: np.ndarray, study: Study) -> bool:
    array = study.space.array
    if array.is_planar:  # The whole array may be shifted.
        shifts = coordinates - array.coordinates(array.spacing.low)
        return bool(np.ptp(shifts, axis=0).max() <= _SAME_GAP)
    gaps, spacing = np.diff(np.sort(coordinates[:, 0])), array.spacing
    return bool(np.all((gaps >= spacing.low - _SAME_GAP) & (gaps <= spacing.highest + _SAME_GAP)))
