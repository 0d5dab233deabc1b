"""What looks unwise in a valid study."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tmaa_pareto.advice import elements, real_hardware, tapers
from tmaa_pareto.advice.linear_layout import LinearLayout, advise_layout
from tmaa_pareto.advice.planar_layout import advise_planar_layout
from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.metrics import metric, series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study.resolving import default_harmonics, feed_range
from tmaa_pareto.study.schema.default_constraints import own_constraints
from tmaa_pareto.study.schema.sections import Baseline, SearchSection
from tmaa_pareto.study.study import Study

Advice = Iterator[str]

_WIDEST_FEED = 20  # a ratio of amplitudes that leaves the switches nothing to do
_FEWEST_GENERATIONS = 10  # with fewer, the budget was probably meant as generations
_MANY_OBJECTIVES = 5  # from about here, few designs dominate any other
_SQUINT_DB = 0.5  # of pointing loss: more than phases from a calibration give


def advise(study: Study) -> list[str]:
    """Warnings, each a few sentences that say what will happen and what to change."""
    checks = (
        elements.pattern_warnings,
        elements.beam_where_elements_are_weak,
        _layout,
        _unused_cells,
        _one_way_taper,
        tapers.missed_levels,
        _fixed_squint,
        _unbounded_metrics,
        _thin_front,
        _static_taper,
        _fixed_objectives,
        _impossible_limits,
        _switching,
        real_hardware.short_pulses,
        real_hardware.ramp_in_seconds,
        real_hardware.unused_keys,
        real_hardware.levels_below_the_errors,
        _budgets,
    )
    return [warning for check in checks for warning in check(study)]


def _free_roles(study: Study) -> set[str]:
    return {"on_time" if role == "bit" else role for role in study.space.variables.role.tolist()}


def _bounded(study: Study) -> set[str]:
    """A level as built is never below the design's own, and so bounds that too."""
    names = {*study.objectives, *own_constraints(study.constraints)}
    return names | {name.removesuffix("_built") for name in names}


def _layout(study: Study) -> Advice:
    array = study.space.array
    if array.planar_coordinates is not None:
        yield from advise_planar_layout(study.model, array.planar_coordinates, is_study=True)
        return
    yield from advise_layout(
        LinearLayout(
            study.beam,
            study.angles,
            study.array.carrier,
            least_gaps=array.spacing.low,
            most_gaps=array.spacing.highest,
            phases=None if "phase" in _free_roles(study) else array.phase.highest,
            symmetric=array.symmetric,
            is_study=True,
            zones=study.model.zones,
            patterns=study.model.element.patterns if study.model.element else 0,
        )
    )


def _unused_cells(study: Study) -> Advice:
    if (grid := study.array.grid) is None or grid.outline != "circle":
        return
    sides = np.multiply((grid.columns, grid.rows), grid.pitch)
    if np.any(sides - grid.diameter >= 2 * np.array(grid.pitch) - 1e-9):
        columns, rows = np.ceil(sides.max() / grid.pitch - 0.5).astype(int)
        yield (
            f"the circle is only {grid.diameter:.4g} wavelengths across, as the grid is no "
            f"{'taller' if sides[0] > sides[1] else 'wider'}, so it leaves whole "
            f"{'columns' if sides[0] > sides[1] else 'rows'} out. One of {sides.max():.4g} needs "
            f"{columns} columns and {rows} rows."
        )


def _one_way_taper(study: Study) -> Advice:
    grid, groups = study.array.grid, study.switching.groups
    if grid is None or grid.outline == "circle" or groups not in ("rows", "columns"):
        return
    amplitude = study.space.array.amplitude
    if _free_roles(study) & {"amplitude", "phase"} or np.ptp(amplitude.highest):
        return
    if "on_time" in _free_roles(study) and "sll" in _bounded(study):
        yield (
            f"switching whole {groups} cannot taper the array along {'xy'[groups == 'columns']}, "
            "where the sidelobes stay near -13 dB. Taper the amplitude, or free it."
        )


def _fixed_squint(study: Study) -> Advice:
    space, model = study.space, study.model
    if study.beam.shape != "pencil" or "phase" in _free_roles(study):
        return
    if study.element is None and not np.ptp(space.array.phase.highest):
        return
    design = space.decode(space.variables.high[None]).row(0)
    if not (peak := _squint(model, design)):
        return
    if not _squint(replace(model, element=None), design):
        yield (
            f"the elements' pattern pulls the beam to {peak}, away from beam.direction. To hold "
            "it there, free the phases, as with `phase: {min: -180, max: 180}`."
        )
    else:
        yield (
            f"the fixed phases turn the beam to {peak}, away from beam.direction. The study adds "
            "the steering itself: give the direction, and leave the steering out of the phases."
        )


def _squint(model: Model, design: DesignArrays) -> str | None:
    """Where the beam is, if that is well away from where it should be."""
    aims, everywhere = elements.aims_and_all_round(model, design.coordinates)
    levels = model.field(design, np.concatenate([aims, everywhere]))
    if levels[0] >= levels.max() * 10 ** (-_SQUINT_DB / 20):
        return None
    return elements.direction_words(model, everywhere[levels[1:].argmax()])


def _can_lose_its_beam(study: Study) -> bool:
    """Whether the bounds let a design give up much of the aperture."""
    free, spacing = _free_roles(study), study.space.array.spacing
    least, most = feed_range(study.space, study.beam.shape).sum(axis=1)
    shortest = 1.0 if study.model.planar else spacing.low.sum() / spacing.highest.sum()
    shrinks = least * shortest < most / 2
    return "phase" in free or bool(shrinks and free & set(metric("sll").moved_by or ()))


def _unbounded_metrics(study: Study) -> Advice:
    bounded = _bounded(study)
    if not _can_lose_its_beam(study):
        return
    if study.beam.shaped and "ripple" not in bounded:
        yield (
            "nothing holds the beam to its shape, so a useless design can win. "
            "Make ripple an objective or a constraint."
        )
    loose = [axis for axis in "xy" if not bounded & {f"fnbw_{axis}", f"hpbw_{axis}"}]
    if loose and not study.beam.shaped and not bounded & {"fnbw", "hpbw", "directivity"}:
        yield (
            f"nothing bounds the beamwidth{f' along {loose[0]}' * (len(loose) == 1)}, so a useless "
            "design with a very wide beam can win. Make fnbw or directivity an objective or a "
            "constraint."
        )
    if "sll" not in bounded:
        yield (
            "nothing bounds the sidelobes, so designs may have any sll. "
            "Make sll an objective or a constraint."
        )
    sidebands = {"sbl", "sideband_power", "directivity", "efficiency", "switches"}
    stems = {(series_of(name) or [name])[0] for name in bounded}  # sbl2 counts as sbl
    if "on_time" in _free_roles(study) and not stems & sidebands:
        yield (
            "nothing bounds the sidebands, so designs may waste much of their power in them. "
            "Make sbl or sideband_power an objective or a constraint."
        )


def _thin_front(study: Study) -> Advice:
    count = len(study.objectives)
    if count >= _MANY_OBJECTIVES and not own_constraints(study.constraints):
        yield (
            f"with {count} objectives and no constraints, nearly every design is best at "
            "something, so the front is spread thinly over designs that you would not build. Say "
            "what you would accept, as with `constraints: {sll: -15}`, or drop an objective."
        )


def _static_taper(study: Study) -> Advice:
    amplitude = study.space.array.amplitude
    free = amplitude.highest > amplitude.low
    is_wide = free.all() and np.all(amplitude.low * _WIDEST_FEED < amplitude.highest)
    if is_wide and "drr" not in _bounded(study) and "on_time" in _free_roles(study):
        yield (
            "nothing bounds the range of the amplitudes, so a static taper that never switches "
            "can win. Raise the amplitude's min, or make drr an objective or a constraint."
        )


def _fixed_objectives(study: Study) -> Advice:
    free = _free_roles(study)
    if not free:
        yield (
            "nothing is free, so the study has one design. "
            "A range such as {min: 0.1, max: 1} frees a quantity."
        )
        return
    for name in study.objectives:
        if not free & set(metric(name).moved_by or free):
            yield f"nothing that is free changes {name}, so it is no use as an objective."


def _impossible_limits(study: Study) -> Advice:
    owners = {"the constraint": study.constraints}
    owners |= {f"goal {goal.name!r} with": goal.limits for goal in study.goals}
    for owner, limits in owners.items():
        for name, limit in limits.items():
            entry = metric(name)
            best = entry.possible[0]
            if entry.sign * (limit - best) < 0:
                yield (
                    f"{owner} {name}: {limit:g} cannot be met: {name} is never "
                    f"{'above' if entry.maximised else 'below'} {best:g}."
                )


def _switching(study: Study) -> Advice:
    switching = study.space.switching
    if switching.kind.repeats_pulses and switching.levels:
        safe = default_harmonics(study.switching)
        if study.harmonics < safe and "sbl" in _bounded(study):
            yield (
                f"{switching.strategy} can hide its sidebands above harmonic {study.harmonics}, "
                f"where sbl does not look. Leave harmonics out, and it becomes {safe}."
            )
    rates = switching.frequency
    if rates is not None and rates.low.min() == rates.highest.max():
        yield "all elements have the same frequency, so npm gains nothing over one common period."


def _budgets(study: Study) -> Advice:
    owners: dict[str, SearchSection | Baseline] = {"the search": study.search}
    owners |= {f"baseline {baseline.name!r}": baseline for baseline in study.baselines}
    for owner, run in owners.items():
        if run.population and (run.evaluations or np.inf) < _FEWEST_GENERATIONS * run.population:
            yield (
                f"{owner} has {run.evaluations:,} evaluations for a population of "
                f"{run.population:,}: fewer than {_FEWEST_GENERATIONS} generations. "
                "The budget counts designs, not generations."
            )
