"""Objectives, constraints and budgets with which a search would not find what the user wants."""

from tmaa_pareto.advice.wording import Advice
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.metrics import metric, series_of
from tmaa_pareto.study import Study
from tmaa_pareto.study.freedom import feed_range, has_free_timing
from tmaa_pareto.study.schema.sections import Baseline, SearchSection

# A budget that gives fewer generations was probably meant as a number of generations.
_FEWEST_GENERATIONS = 10
# From about this many objectives, few designs dominate any other.
_MANY_OBJECTIVES = 5
# Each of these metrics worsens as more power goes into the sidebands.
_SIDEBAND_METRICS = {"sbl", "sideband_power", "directivity", "total_efficiency", "power_share"}
# These do too, but only where on/off switches taper the carrier.
_ON_OFF_SIDEBAND_METRICS = _SIDEBAND_METRICS | {"efficiency", "switches"}


def free_quantities(study: Study) -> set[str]:
    """The quantities that the search may change. The codes of a time sequence count as on_time."""
    return {
        "on_time" if role in ("bit", "code") else role
        for role in study.space.variables.role.tolist()
    }


def bounded_metrics(study: Study) -> set[str]:
    """The metrics that the user's objectives and constraints keep in bounds.

    A level as built is never below the design's own, and so bounds that too.
    """
    names = _named_metrics(study)
    return names | {name.removesuffix("_built") for name in names}


def unbounded_beam(study: Study, beam: Beam) -> Advice:
    can_lose_it = _can_lose_its_beam(study)
    if not (can_lose_it or _is_shaped_by_timing(study)):
        return
    suffix = f"_beam{study.beams.index(beam) + 1}"
    bounded = {name.removesuffix(suffix) for name in bounded_metrics(study)}
    if beam.shaped and "ripple" not in bounded:
        yield (
            "nothing holds the beam to its shape, so a useless design can win. "
            "Make ripple an objective or a constraint."
        )
    free_axes = [axis for axis in "xy" if not bounded & {f"fnbw_{axis}", f"hpbw_{axis}"}]
    can_widen = free_axes and not bounded & {"fnbw", "hpbw", "directivity"}
    if can_lose_it and can_widen and not beam.shaped:
        along = f" along {free_axes[0]}" if len(free_axes) == 1 else ""
        yield (
            f"nothing bounds the beamwidth{along}, so a useless design with a very wide beam can "
            "win. Make fnbw or directivity an objective or a constraint."
        )
    if "sll" not in bounded:
        yield (
            "nothing bounds the sidelobes, so designs may have any sll. "
            "Make sll an objective or a constraint."
        )


def unbounded_sidebands(study: Study) -> Advice:
    if not (_can_lose_its_beam(study) or _is_shaped_by_timing(study)):
        return
    # A numbered metric counts as its stem, so sbl2 counts as sbl, and a beam's as the plain one.
    stems = {(series_of(name) or name.partition("_beam"))[0] for name in bounded_metrics(study)}
    bounding = _SIDEBAND_METRICS if study.model.has_switched_beams else _ON_OFF_SIDEBAND_METRICS
    if "on_time" in free_quantities(study) and not stems & bounding:
        yield (
            "nothing bounds the sidebands, so designs may waste much of their power in them. "
            "Make sbl or sideband_power an objective or a constraint."
        )


def too_many_objectives(study: Study) -> Advice:
    count = len(study.objectives)
    if count >= _MANY_OBJECTIVES and not study.own_constraints:
        yield (
            f"with {count} objectives and no constraints, nearly every design is best at "
            "something, so the front is spread thinly over designs that you would not build. Say "
            "what you would accept, as with `constraints: {sll: -15}`, or drop an objective."
        )


def fixed_objectives(study: Study) -> Advice:
    free = free_quantities(study)
    if not free:
        yield (
            "nothing is free, so the study has one design. "
            "A range such as {min: 0.1, max: 1} frees a quantity."
        )
        return
    if _is_shaped_by_timing(study):
        free.add("phase")
    for name in study.objectives:
        if not free & set(metric(name).moved_by or free):
            yield f"nothing that is free changes {name}, so it is no use as an objective."


def ignored_keys(study: Study) -> Advice:
    """Zones and tolerances affect the search only through an objective or a constraint."""
    named = _named_metrics(study)
    for number in range(1, len(study.zones) + 1):
        if f"zone{number}" not in bounded_metrics(study):
            yield (
                f"zone{number} is measured, but the search ignores it. Make it an objective, or a "
                f"constraint such as `zone{number}: -50`."
            )
    if study.tolerances and not any(metric(name).needs_tolerances for name in named):
        levels = "sll_built, sbl_built or zone1_built" if study.zones else "sll_built or sbl_built"
        remedy = f"Make {levels} an objective or a constraint."
        if study.model.why_undefined("sll_built"):
            remedy = "Check a design with `tmaa-pareto tolerance`, or leave out the timing error."
        yield (
            "the search ignores the tolerances, so it may pay for sidelobes that no built array "
            f"has. {remedy}"
        )


def small_budgets(study: Study) -> Advice:
    runs: dict[str, SearchSection | Baseline] = {"the search": study.search}
    runs |= {f"baseline {baseline.name!r}": baseline for baseline in study.baselines}
    for title, run in runs.items():
        if run.population is None or run.evaluations is None:
            continue
        if run.evaluations < _FEWEST_GENERATIONS * run.population:
            yield (
                f"{title} has {run.evaluations:,} evaluations for a population of "
                f"{run.population:,}: fewer than {_FEWEST_GENERATIONS} generations. "
                "The budget counts designs, not generations."
            )


def _named_metrics(study: Study) -> set[str]:
    return {*study.objectives, *study.own_constraints}


def _is_shaped_by_timing(study: Study) -> bool:
    return bool(study.space.steering.switched) and has_free_timing(study.space)


def _can_lose_its_beam(study: Study) -> bool:
    """Whether a design can turn its phases, or give up half of the effective aperture."""
    free, spacing = free_quantities(study), study.space.array.spacing
    least_feed, most_feed = feed_range(study.space).sum(axis=1)
    least_length = 1.0 if study.model.is_planar else spacing.low.sum() / spacing.highest.sum()
    can_shrink = least_feed * least_length < most_feed / 2
    return "phase" in free or bool(can_shrink and free & set(metric("sll").moved_by or ()))
