"""What looks unwise in a valid study."""

from collections.abc import Iterator

import numpy as np

from tmaa_pareto.antenna.beams import direction_cosine
from tmaa_pareto.antenna.design import DEFAULT_HARMONICS
from tmaa_pareto.antenna.metrics import FLOOR_DB, METRICS, metric
from tmaa_pareto.study.resolving import feed_range
from tmaa_pareto.study.sections import Baseline, SearchSection
from tmaa_pareto.study.study import Study
from tmaa_pareto.switching.strategies import STRATEGIES

Advice = Iterator[str]

_CARRIER = frozenset({"on_time", "bit", "amplitude", "phase", "spacing"})
# The roles of the variables that can move a metric. Any can move the others.
_MOVED_BY = {
    **dict.fromkeys(("sll", "fnbw", "hpbw", "ripple"), _CARRIER),
    "efficiency": frozenset({"on_time", "bit", "amplitude"}),
    "switches": frozenset({"on_time", "bit"}),
    "drr": frozenset({"amplitude"}),
}
_BEST_POSSIBLE = {"efficiency": 1.0, "drr": 1.0}
_CLOSEST_GAP = 0.25  # wavelengths; below it, coupling is strong
_WIDEST_FEED = 20  # a ratio of amplitudes that leaves the switches nothing to do
_FEWEST_GENERATIONS = 10
_FREE_PHASES = "free the phases with `phase: {min: -180, max: 180}`"


def advise(study: Study) -> list[str]:
    """Warnings, each a few sentences that say what will happen and what to change."""
    checks = (
        _grating_lobes,
        _close_spacing,
        _mirror_beam,
        _narrow_transition,
        _useless_winners,
        _static_taper,
        _fixed_objectives,
        _impossible_limits,
        _switching,
        _budgets,
    )
    return [warning for check in checks for warning in check(study)]


def _free_roles(study: Study) -> set[str]:
    return set(study.space.variables.role.tolist())


def _watched(study: Study) -> set[str]:
    return {*study.objectives, *study.constraints}


def _grating_lobes(study: Study) -> Advice:
    angles = study.beam.region or (study.beam.direction,)
    widest = 1 / (1 + max(abs(direction_cosine(angle)) for angle in angles if angle is not None))
    spacing = study.space.array.spacing
    # One wide gap makes no grating lobe, so the typical gap decides.
    least, most = float(np.median(spacing.low)), float(np.median(spacing.top))
    if least < widest - 1e-9 and most < widest + 1e-9:  # a range may end on the limit
        return
    if least == most and np.ptp(spacing.top) < 1e-9:
        effect = f"a spacing of {most:g} has a grating lobe as high as the main beam"
    elif least >= widest - 1e-9:
        effect = f"most gaps are {least:g} or more, so expect grating lobes"
    else:
        effect = f"spacings up to {most:g} allow grating lobes"
    yield f"{effect}. For this beam, keep the spacing below {widest:.3g} wavelength."


def _close_spacing(study: Study) -> Advice:
    closest = float(study.space.array.spacing.low.min())
    if closest < _CLOSEST_GAP - 1e-9:
        yield (
            f"elements {closest:g} wavelength apart couple strongly, and the model has no "
            "coupling. Check that the spacing is in wavelengths."
        )


def _mirror_beam(study: Study) -> Advice:
    beam, array = study.beam, study.space.array
    if beam.region is None:
        return
    phase = array.phase
    is_real = "phase" not in _free_roles(study) and np.allclose(
        np.sin(np.radians(phase.top - phase.top[0])), 0
    )
    first, last = beam.sidelobe_edges
    mirror = 180 - beam.region[1], 180 - beam.region[0]
    if (is_real or array.symmetric) and (mirror[0] < first or mirror[1] > last):
        causes = ["a symmetric array"] * array.symmetric + ["real excitations"] * is_real
        cures = ["set `symmetric: false`"] * array.symmetric + [_FREE_PHASES] * is_real
        yield (
            f"with {' and '.join(causes)}, the pattern is its own mirror image about broadside: "
            f"this {beam.shape} beam reappears from {mirror[0]:g} to {mirror[1]:g} degrees, among "
            f"the sidelobes, so no design can be good. To shape it, {' and '.join(cures)}."
        )
    elif is_real and np.allclose(np.cos(np.radians(phase.top - phase.top[0])), 1):
        yield (
            "elements that are all in phase give a peak at broadside, not a flat top. "
            f"To shape the beam, {_FREE_PHASES}."
        )


def _narrow_transition(study: Study) -> Advice:
    beam = study.beam
    if beam.region is None:
        return
    aperture = float(study.space.array.spacing.top.sum())
    falls = [
        abs(direction_cosine(edge) - direction_cosine(end))
        for edge, end in zip(beam.sidelobe_edges, beam.region, strict=True)
        if 0 <= edge <= 180
    ]
    # No pattern falls from its peak to a null in less than half of 1 / aperture, in u.
    if falls and min(falls) < 0.5 / aperture:
        yield (
            f"an aperture of {aperture:g} wavelengths cannot fall to its sidelobes within a "
            f"transition of {beam.transition:g} degrees, so sll will measure the beam's own "
            "skirt. Widen the transition, or add elements."
        )


def _can_lose_its_beam(study: Study) -> bool:
    """Whether the bounds let a design give up much of the aperture."""
    free, spacing = _free_roles(study), study.space.array.spacing
    least, most = feed_range(study.space, study.beam.shape).sum(axis=1)
    shrinks = least * spacing.low.sum() < most * spacing.top.sum() / 2
    return "phase" in free or bool(shrinks and free & _CARRIER)


def _useless_winners(study: Study) -> Advice:
    watched = _watched(study)
    if not _can_lose_its_beam(study):
        return
    if study.beam.shaped and "ripple" not in watched:
        yield (
            "nothing holds the beam to its shape, so a useless design can win. "
            "Make ripple an objective or a constraint."
        )
    if not study.beam.shaped and not watched & {"fnbw", "hpbw", "directivity"}:
        yield (
            "nothing bounds the beamwidth, so a useless design with a very wide beam can win. "
            "Make fnbw or directivity an objective or a constraint."
        )
    if "sll" not in watched:
        yield (
            "nothing bounds the sidelobes, so designs may have any sll. "
            "Make sll an objective or a constraint."
        )
    sidebands = {"sbl", "sideband_power", "directivity", "efficiency", "switches"}
    is_switched = _free_roles(study) & {"on_time", "bit"}
    if is_switched and not watched & sidebands and watched <= set(METRICS):
        yield (
            "nothing bounds the sidebands, so designs may waste much of their power in them. "
            "Make sbl or sideband_power an objective or a constraint."
        )


def _static_taper(study: Study) -> Advice:
    amplitude = study.space.array.amplitude
    free = amplitude.top > amplitude.low
    is_wide = free.all() and np.all(amplitude.low * _WIDEST_FEED < amplitude.top)
    if is_wide and "drr" not in _watched(study) and _free_roles(study) & {"on_time", "bit"}:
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
        if not free & _MOVED_BY.get(name, free):
            yield f"nothing that is free changes {name}, so it is no use as an objective."


def _impossible_limits(study: Study) -> Advice:
    owners = {"the constraint": study.constraints}
    owners |= {f"goal {goal.name!r} with": goal.limits for goal in study.goals}
    for owner, limits in owners.items():
        for name, limit in limits.items():
            entry = metric(name)
            best = FLOOR_DB if entry.is_level else _BEST_POSSIBLE.get(name, 0.0)
            if name != "directivity" and entry.sign * (limit - best) < 0:
                yield (
                    f"{owner} {name}: {limit:g} cannot be met: {name} is never "
                    f"{'above' if entry.maximised else 'below'} {best:g}."
                )


def _switching(study: Study) -> Advice:
    switching = study.space.switching
    if STRATEGIES[switching.strategy].repeats_pulses and switching.levels:
        safe = max(DEFAULT_HARMONICS, 2 * switching.levels)
        if study.harmonics < safe and "sbl" in _watched(study):
            yield (
                f"{switching.strategy} can hide its sidebands above harmonic {study.harmonics}, "
                f"where sbl does not look. Leave harmonics out, and it becomes {safe}."
            )
    rates = switching.frequency
    if rates is not None and rates.low.min() == rates.top.max():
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
