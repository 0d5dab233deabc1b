"""`export`: choose, quantise, time and write."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, overload

import numpy as np
import xarray as xr

from tmaa_pareto.advice.design import issue
from tmaa_pareto.advice.limits import missed_limits, unfit_to_build
from tmaa_pareto.advice.pulses import short_pulses_in_design
from tmaa_pareto.analysis.design.evaluation import (
    DesignUnderStudy,
    StudySource,
    as_study,
    design_under,
    is_table_path,
    measuring_study,
)
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.limits import MAX_LEVELS
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, write_text
from tmaa_pareto.formats.tables.model_notes import as_written_to
from tmaa_pareto.fronts.outdated import outdated_figures
from tmaa_pareto.hardware.bounds import is_within
from tmaa_pareto.hardware.checks import require_folder, require_whole
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.excitation import Attenuator, PhaseShifter
from tmaa_pareto.hardware.formats import suffix_of, writer_for
from tmaa_pareto.hardware.formats.json_file import mapping
from tmaa_pareto.hardware.quantising import quantise
from tmaa_pareto.hardware.result import SEQUENCER_NOTE, ExportData
from tmaa_pareto.hardware.retiming import at_frequency
from tmaa_pareto.hardware.scanning import steered
from tmaa_pareto.hardware.setting_space import Hardware
from tmaa_pareto.hardware.ticks import on_ticks
from tmaa_pareto.hardware.timing import SHORTEST_SWITCHING_TIME, StatedTiming, common_multiple
from tmaa_pareto.study import Study

# Far above any real need: they stop a mistyped range before hours of searching.
MAX_PATTERNS, MAX_LEVEL_CHOICES, MAX_FILES = 1024, 256, 64


class Export(ExportData):
    """Codes for a modulator, and the true performance of those codes.

    A bank has several `patterns`. `design`, `before`, `after`, `codes` and `enabled` are then the
    first one's.
    """

    def to_mapping(self) -> dict[str, Any]:
        """What a `.json` file holds."""
        return mapping(self)

    def text(self, suffix: str) -> str:
        """The contents of a `.csv`, `.json`, `.h`, `.mem` or `.v` file."""
        return writer_for(suffix, len(self.patterns))(self)

    def save(self, path: PathLike) -> None:
        """Write a file. Its suffix picks the format."""
        suffix, written = suffix_of(path), self.patterns
        writer_for(suffix, len(written))
        if suffix.lower() in (".csv", ".json"):  # These formats are read back as designs.
            written = tuple(replace(p, design=as_written_to(path, p.design)) for p in written)
        write_text(path, replace(self, patterns=written).text(suffix))

    def __repr__(self) -> str:
        modulator = "QTM" if self.is_qtm else "sequencer"
        titles = ", ".join(pattern.chosen.title for pattern in self.patterns)
        return f"<Export of {titles}: {modulator}, {self.levels} levels, loss {self.loss:.2f} dB>"


@overload
def export(
    source: Design | xr.Dataset | PathLike,
    path: PathLike | Sequence[PathLike] | None = None,
    *,
    levels: int | None = None,
    **options: Any,
) -> Export: ...


@overload
def export(
    source: Design | xr.Dataset | PathLike,
    path: PathLike | Sequence[PathLike] | None = None,
    *,
    levels: Sequence[int],
    **options: Any,
) -> tuple[Export, ...]: ...


def export(  # type: ignore[misc]
    source: Design | xr.Dataset | PathLike,
    path: PathLike | Sequence[PathLike] | None = None,
    *,
    solution: int | Sequence[int] | None = None,
    baseline: str | None = None,
    directions: Any = None,
    levels: int | Sequence[int] | None = None,
    rounding: bool = False,
    attenuator_bits: int | None = None,
    attenuator_step: float | None = None,
    amplitude_step: float | None = None,
    phase_bits: int | None = None,
    phase_step: float | None = None,
    clock: float | None = None,
    modulation_frequency: float | None = None,
    switching_time: float | None = None,
    study: StudySource | None = None,
    carrier: float | str | None = None,
) -> Export | tuple[Export, ...]:
    """Quantise a design for a modulator of `levels` levels, and write it to `path` if given.

    `source` is a Design, a table's path, a picked solution, or a front. Of a front, the knee is
    taken unless `solution` or `baseline` is given; a list of solutions makes one bank of patterns.
    A list of `levels` gives a tuple of exports, to compare. `rounding` takes the nearest levels in
    place of the search for the smallest worst loss. With `study`, the design is measured as in
    `evaluate`, and quantised for that study's objectives and goals. `carrier` is as there too.

    `directions` makes a bank that scans one beam off the carrier, by delays on a fixed feed. Each
    is an angle as the study counts them, or for a planar array such as {"theta": 30, "phi": 45}.

    An attenuator takes its bits and either `attenuator_step` (dB) or `amplitude_step` (linear).
    `phase_step` is in degrees, `clock` and `modulation_frequency` in hertz, and `switching_time`
    in seconds. The suffix of `path` picks the format: .csv, .json, .h, .mem or .v. A list of
    paths writes each.

        design = tp.Design([0.26, 0.81, 1, 1, 0.81, 0.26], spacing=0.5)
        result = tp.export(design, "codes.v", levels=16, clock=80e6, modulation_frequency=1e6)
        result.codes, result.after["sll"], result.loss
    """
    other = None if study is None else as_study(study)
    bank = [_chosen(each, other, carrier) for each in _sources(source, solution, baseline)]
    if directions is not None:
        if len(bank) > 1:
            raise InputError("directions scan one design, so choose one solution")
        bank = steered(bank[0], _listed("directions", directions, MAX_PATTERNS))
    studies = filter(None, (bank[0].other_study, bank[0].study))
    study_step = next(filter(None, (each.space.array.amplitude.step for each in studies)), 0.0)
    attenuator = Attenuator.stated(attenuator_bits, attenuator_step, amplitude_step, study_step)
    shifter = PhaseShifter.stated(phase_bits, phase_step)
    if modulation_frequency is None:
        modulation_frequency = bank[0].design.model.modulation_frequency
    stated = StatedTiming(clock, modulation_frequency, switching_time)
    multiple = common_multiple([chosen.design.frequency for chosen in bank])
    if levels is None:
        levels = _default_levels(bank, stated, multiple)
    counts = [
        require_whole("levels", count, 2, MAX_LEVELS)
        for count in _listed("levels", levels, MAX_LEVEL_CHOICES)
    ]
    paths = [] if path is None else _listed("path", path, MAX_FILES)
    for each in paths:
        writer_for(suffix_of(each), len(bank))
        require_folder(each)
        if len(counts) > 1:
            raise InputError("a file holds one number of levels: compare first, then choose one")
    stated.rate(max(counts), multiple)  # A clock that is too slow is refused before the search.
    issue(_advice(bank))

    exports = tuple(
        _export(bank, Hardware(count, attenuator, shifter), stated, rounding) for count in counts
    )
    for each in paths:
        exports[0].save(each)
    return exports if _is_list(levels) else exports[0]


def _export(
    bank: list[ChosenDesign], hardware: Hardware, stated: StatedTiming, rounding: bool
) -> Export:
    multiple = common_multiple([chosen.design.frequency for chosen in bank])
    advice, rate = _advice(bank), stated.rate(hardware.levels, multiple)
    if rate is not None:
        bank = [at_frequency(chosen, rate[1]) for chosen in bank]
    patterns, each_warns = zip(*(quantise(c, hardware, rounding) for c in bank), strict=True)
    realised = [pattern.design for pattern in patterns]
    timing = stated.timing(hardware.levels, [each.ticks for each in patterns], realised)
    warnings = advice + _about_the_hardware(bank, hardware)
    ramp = bank[0].design.model.switch.rise_time
    if ramp and rate is not None and stated.switching_time is None:
        stated = replace(stated, switching_time=max(ramp / rate[1], SHORTEST_SWITCHING_TIME))
    else:
        warnings += [
            f"in {p.chosen.title}, {w}" for p in patterns for w in short_pulses_in_design(p.design)
        ]
    warnings += [warning for some in each_warns for warning in some]
    warnings += [text.replace("this design", c.title) for c in bank for text in c.cautions]
    for chosen in bank:
        misses = missed_limits(chosen.other_study, chosen.before) if chosen.other_study else ()
        warnings += [f"before quantising, {m.replace('this design', chosen.title)}" for m in misses]
    warnings += stated.warnings(timing)
    return Export(patterns, hardware, timing, tuple(dict.fromkeys(warnings)))


def _advice(bank: list[ChosenDesign]) -> list[str]:
    """Advice that holds for only some of a scanned beam's directions names them."""
    if not bank[0].is_steered:
        return bank[0].advice
    shared = [text for text in bank[0].advice if all(text in each.advice for each in bank)]
    return shared + [
        f"in {c.title}, {text}" for c in bank for text in c.advice if text not in shared
    ]


def _about_the_hardware(bank: list[ChosenDesign], hardware: Hardware) -> list[str]:
    designs, warnings = [chosen.design for chosen in bank], []
    if not (bank[0].fits_qtm or designs[0].model.has_switched_beams):
        warnings.append(SEQUENCER_NOTE)
    if common_multiple([design.frequency for design in designs]) is None:
        warnings.append(
            "no one clock can serve these elements' frequencies, so each element takes its own, "
            f"at {hardware.levels} times its frequency. Lock them to one reference"
        )
    unswitched = {
        "position": "one array cannot hold them all",
        "amplitude": None if hardware.attenuator else "state an attenuator to get codes for them",
        "phase": None if hardware.phase_shifter else "state a phase shifter to get codes for them",
    }
    for name, advice in unswitched.items():
        values = np.array([getattr(design, name) for design in designs])
        if advice and not np.allclose(values, values[0]):
            warnings.append(f"the patterns of this bank differ in their {name}s: {advice}")
    return warnings


def _sources(source: object, solution: object, baseline: str | None) -> list[Any]:
    """One design or table, or the solutions that are picked from a front."""
    if isinstance(source, Design) or is_table_path(source):
        if solution is not None or baseline is not None:
            raise InputError("a solution or a baseline is chosen from a front; this is one design")
        return [source]
    if not isinstance(source, xr.Dataset):
        raise InputError(
            f"export takes a Design, a front or a picked solution, or the path of a design table, "
            f"not {type(source).__name__}"
        )
    if solution is not None:
        ids = _listed("solution", solution, MAX_PATTERNS)
        return [pick(source, solution=each, baseline=baseline) for each in ids]
    if baseline is not None or "solution" in source.dims:
        return [pick(source, baseline=baseline)]
    return [source]


def _chosen(source: Any, other: Study | None, carrier: float | str | None) -> ChosenDesign:
    """A design goes the same way from a front as from a table, so both give the same codes."""
    design = design_under(source, other, carrier=carrier)
    study, origin = design.provenance.study, design.provenance.origin
    if study is None or not (origin or is_within(design, study)):
        return ChosenDesign(design, other_study=measuring_study(design))
    outdated = outdated_figures(source) if isinstance(source, xr.Dataset) else None
    cautions = [outdated] if outdated else []
    if isinstance(design, DesignUnderStudy):
        return ChosenDesign(design, study, origin, tuple(cautions), design.study)
    cautions += unfit_to_build(study, evaluate(design))
    return ChosenDesign(design, study, origin, tuple(cautions))


def _default_levels(bank: list[ChosenDesign], stated: StatedTiming, multiple: int | None) -> int:
    """The default number of levels, which is the same for all the designs of a bank."""
    each = {chosen.default_levels for chosen in bank}
    levels = each.pop() if len(each) == 1 else bank[0].usual_levels
    first, study = bank[0], bank[0].measuring_study
    is_exact = all(on_ticks(chosen.design, levels) for chosen in bank)
    # A design that was made for its levels keeps them. A table in hundredths was not.
    if is_exact and (levels <= first.usual_levels or (study and study.switching.levels)):
        return levels
    if levels > stated.most_levels(multiple) or (
        first.design.model.has_switched_beams and not is_exact
    ):
        return stated.fitting_levels(levels, first.slots, multiple)
    return levels


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def _listed(name: str, value: Any, most: int) -> list[Any]:
    count = len(value) if _is_list(value) else 1
    if not 1 <= count <= most:
        raise InputError(f"{name} takes from 1 to {most} values, not {count}")
    return list(value) if _is_list(value) else [value]
