"""The rules that need the whole design space, and so run only if its keys have no faults."""

from tmaa_pareto.antenna.limits import MAX_APERTURE
from tmaa_pareto.study import freedom, resolving
from tmaa_pareto.study.faults import Fault, Faults, KeyPath, StudyError
from tmaa_pareto.study.rules import layout
from tmaa_pareto.study.rules.reach import reach_faults
from tmaa_pareto.study.rules.switching import ramp_faults
from tmaa_pareto.study.schema import limits
from tmaa_pareto.study.schema.sections import Document


def design_space_faults(study: Document) -> Faults:
    try:
        # Some tapers load SciPy, which reading a stored front must not.
        space = resolving.design_space(study, skip_slow_tapers=True)
    except StudyError as error:
        yield from error.faults
        return
    if (aperture := float(space.array.spacing.highest.sum())) > MAX_APERTURE:
        yield Fault(("array", "spacing"), layout.aperture_too_long(aperture))
    is_fed = space.array.amplitude.highest.any()
    if freedom.feed_range(space)[1].any() or (is_fed and space.has_gaps):
        yield from reach_faults(study, space)
    else:
        key_path = ("switching", "on_time") if is_fed else ("array", "amplitude")
        yield Fault(key_path, "nothing radiates: every element has an on_time or an amplitude of 0")
    if rates := space.switching.frequency:
        yield from ramp_faults(study, rates.highest.max())
    yield from _large_population_faults(study, len(space.variables))


def _large_population_faults(study: Document, variables: int) -> Faults:
    key_paths: list[KeyPath] = [
        ("search",),
        *(("baselines", i) for i in range(len(study.baselines))),
    ]
    sizes = [study.search.population, *(baseline.population for baseline in study.baselines)]
    for key_path, size in zip(key_paths, sizes, strict=True):
        if (size or 0) * variables > limits.MAX_POPULATION_VALUES:
            most = limits.MAX_POPULATION_VALUES // variables
            yield Fault(
                (*key_path, "population"), f"the limit for {variables:,} variables is {most:,}"
            )
