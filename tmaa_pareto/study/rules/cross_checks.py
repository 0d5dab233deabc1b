"""The rules that tie a study's keys together. Each yields the faults that it finds."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from tmaa_pareto.antenna.beams import SHAPED, Beam
from tmaa_pareto.antenna.limits import MAX_APERTURE, MAX_PULSES
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, Place, StudyError
from tmaa_pareto.study.rules import layout
from tmaa_pareto.study.schema import imperfections, limits
from tmaa_pareto.study.schema.baseline_options import SMALLEST_POPULATION, check_options
from tmaa_pareto.study.schema.directions import DIRECTION_EXAMPLE, PlanarDirection, PlanarRegion
from tmaa_pareto.study.schema.element import FOR_FILES, KINDS
from tmaa_pareto.study.schema.quantities import GRAMMARS, Range, Taper, unmirrored
from tmaa_pareto.study.schema.section import AlreadyRefused
from tmaa_pareto.study.schema.sections import HOMES, Baseline, Document
from tmaa_pareto.switching.strategies import STRATEGIES

Faults = Iterator[Fault]
_SPACE_SECTIONS = ("array", "switching", "beam")
_OTHER_KIND = {  # by whether the array is planar
    True: "a planar array needs two angles: theta from broadside, and phi from x, as in {0}",
    False: "theta and phi are for planar arrays. A linear one has one angle, as in {1}",
}
_OTHER_FREQUENCIES = (
    "The carrier frequency is array.carrier, and the switches' is switching.modulation_frequency"
)


def all_faults(study: Document) -> list[Fault]:
    """Everything that is wrong with a freshly validated document."""
    faults = list(study.take_faults(HOMES))
    for rule in _RULES:
        faults += _as_far_as_possible(rule(study))
    if not any(fault.place[0] in _SPACE_SECTIONS for fault in faults):
        faults += _as_far_as_possible(_space(study))
    return [_with_carrier_hint(study, fault) for fault in faults]


def model_faults(study: Document, fastest: float) -> list[Fault]:
    """What is wrong with the model alone, for a document that stands for a table's notes.

    `fastest` is the highest multiple of the base rate at which the design is switched.
    """
    faults = list(study.take_faults(HOMES))
    for rule in (*_MODEL_RULES, partial(_ramp, fastest=fastest)):
        faults += _as_far_as_possible(rule(study))
    return faults


def _with_carrier_hint(study: Document, fault: Fault) -> Fault:
    """Only npm has modulation rates, so any other study's `frequency` is probably the carrier."""
    with suppress(AlreadyRefused):
        if fault.place == ("switching", "frequency") and study.switching.strategy != "npm":
            return Fault(fault.place, f"{fault.message}. {_OTHER_FREQUENCIES}")
    return fault


def _as_far_as_possible(rule: Faults) -> Faults:
    with suppress(AlreadyRefused):
        yield from rule


def _geometry(study: Document) -> Faults:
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


def _positions(study: Document) -> Faults:
    if not study.array.positions or study.array.is_planar:
        return
    positions = np.array(study.array.positions)
    place, gaps = ("array", "positions"), np.diff(positions)
    for gap in np.flatnonzero(gaps < 1e-6)[:1].tolist():
        yield Fault(
            (*place, gap + 1),
            f"positions must rise, but {positions[gap + 1]:g} follows {positions[gap]:g}",
        )
        return
    if (aperture := positions[-1] - positions[0]) > MAX_APERTURE:
        yield Fault(place, layout.too_long(aperture))
    if len(positions) != (count := resolving.element_count(study)):
        yield Fault(place, f"lists {len(positions)} values, but needs all {count} elements")
    elif resolving.is_symmetric(study):
        for gap in unmirrored(gaps)[:1].tolist():
            yield Fault(
                place,
                f"{_symmetry(study)}, but the first gap that differs from its mirror image is "
                f"gap {gap + 1}: {gaps[gap]:.10g} against {gaps[-1 - gap]:.10g} wavelengths",
            )


def _symmetry(study: Document) -> str:
    return "the array is symmetric" if study.array.symmetric else "a difference beam is symmetric"


def _groups(study: Document) -> Faults:
    for fault in layout.group_faults(study.array, study.switching.groups):
        yield fault.under("switching", "groups")
    middle, is_odd = divmod(resolving.element_count(study), 2)
    is_silent = study.beam.shape == "difference" and is_odd and not study.array.is_planar
    if is_silent and any(middle in group for group in resolving.groups(study)):
        yield Fault(
            ("switching", "groups"),
            f"a difference beam leaves element {middle + 1}, the middle one, off; take it out",
        )


def _angles(study: Document) -> Faults:
    if study.array.is_planar and "angles" in study.model_fields_set:
        yield Fault(
            ("angles",),
            "is for linear arrays; leave it out. A planar array's directions are theta, from "
            "broadside, and phi, from x",
        )


def _element(study: Document) -> Faults:
    if (element := study.element) is None:
        return
    given = [key for key in KINDS if getattr(element, key) is not None]
    if len(given) > 1:
        yield Fault(("element", given[1]), f"give only one of {' and '.join(given)}")
    elif not given and not element.model_extra:
        yield Fault(("element",), "needs cosine, file or files; for isotropic ones, leave it out")
    elif given == ["cosine"]:
        for key in (key for key in FOR_FILES if getattr(element, key) is not None):
            yield Fault(("element", key), "is for pattern files, and a cosine has none")
    spacing = study.array.spacing
    if given == ["files"] and isinstance(spacing, Range) and spacing.max > spacing.min:
        yield Fault(
            ("array", "spacing"),
            "cannot be free: embedded patterns hold only at the positions that they were solved "
            "for. Fix the spacing, or give one pattern for all with element.file",
        )


def _quantity(key: str, study: Document) -> Faults:
    if (written := resolving.written_quantity(study, key)) is None:
        return
    if resolving.element_count(study):
        entries = resolving.entries(study, key)
        if isinstance(written, tuple) and any(layout.planar_faults(study.array)):
            return  # its mirror images may be missing
        for fault in GRAMMARS[key].faults(written, entries):
            yield fault.under(resolving.SECTION_OF[key], key)


def _strategy_key(key: str, study: Document) -> Faults:
    name = study.switching.strategy
    strategies = [n for n, s in STRATEGIES.items() if key in (*s.required, *s.optional)]
    if getattr(study.switching, key) is None:
        if key in STRATEGIES[name].required:
            about = type(study.switching).model_fields[key].description
            yield Fault(("switching", key), f"is missing, and {name} needs it. {about}")
    elif name not in strategies:
        yield Fault(("switching", key), f"{name} has no {key}; it is for {', '.join(strategies)}")


def _levels(study: Document) -> Faults:
    name, levels = study.switching.strategy, study.switching.levels
    if not (levels and STRATEGIES[name].repeats_pulses):
        return
    if levels > MAX_PULSES:
        yield Fault(("switching", "levels"), f"the limit for {name} is {MAX_PULSES}, not {levels}")
    elif (slots := levels * resolving.element_count(study)) > limits.MAX_SLOTS:
        yield Fault(
            ("switching", "levels"),
            f"elements times levels is {slots:,}; the limit for {name} is {limits.MAX_SLOTS:,}",
        )


def _taper_with_levels(study: Document) -> Faults:
    name = study.switching.strategy
    is_quantised = STRATEGIES[name].lowest_level is not None
    if is_quantised and isinstance(study.switching.on_time, Taper):
        yield Fault(
            ("switching", "on_time"),
            f"a taper is off the lattice of {name}, whose on-times are multiples of 1/levels; "
            "taper the amplitude instead, or use vas and export with --levels",
        )


def _is_planar(study: Document, otherwise: bool) -> bool:
    """A refused or missing layout is taken to be of the kind that suits the rest."""
    with suppress(AlreadyRefused):
        if study.array.is_planar or resolving.element_count(study):
            return study.array.is_planar
    return otherwise


def _beam(study: Document) -> Faults:
    beam = study.beam
    planar = _is_planar(study, isinstance(beam.direction, PlanarDirection))
    if planar and beam.shape != "pencil":
        yield Fault(("beam", "shape"), f"a planar array has only pencil beams, not {beam.shape}")
        return
    if beam.direction is not None and planar != isinstance(beam.direction, PlanarDirection):
        yield Fault(
            ("beam", "direction"), _OTHER_KIND[planar].format(DIRECTION_EXAMPLE, "`direction: 60`")
        )
        return
    try:
        beam.resolved(study.angles, planar)
    except InputError as error:
        keys = (
            ("direction", "region")
            if beam.shape in SHAPED
            else ("region", "transition", "direction")
        )
        given = [key for key in keys if getattr(beam, key) is not None]
        message = str(error).replace("direction must be", "must be")  # the place names it
        yield Fault(("beam", *given[:1]), message)


def _difference(study: Document) -> Faults:
    if study.beam.shape == "difference" and study.array.symmetric is False:
        yield Fault(
            ("array", "symmetric"),
            "a difference beam needs a symmetric array; leave this out, or make it true",
        )


def _leakage_phase(study: Document) -> Faults:
    if study.switching.leakage_phase is not None and study.switching.isolation is None:
        yield Fault(("switching", "leakage_phase"), imperfections.NO_ISOLATION)


def _tolerances(study: Document) -> Faults:
    if (errors := study.tolerances) and not (errors.amplitude or errors.phase or errors.timing):
        yield Fault(("tolerances",), imperfections.NO_ERRORS)


def _zones(study: Document) -> Faults:
    beam = Beam()
    with suppress(AlreadyRefused, InputError):  # the beam's own faults are listed elsewhere
        beam = beam if any(_beam(study)) else resolving.beam(study)
    for index, written in enumerate(study.zones):
        with suppress(AlreadyRefused):
            has_theta = isinstance(written.region, PlanarRegion)
            if (planar := _is_planar(study, has_theta)) != has_theta:
                examples = "{theta: [20, 30], phi: [0, 45]}", "[118, 124]"
                yield Fault(("zones", index, "region"), _OTHER_KIND[planar].format(*examples))
                continue
            try:
                zone = written.resolved(study.angles)
                imperfections.check_clear_of_beam(zone, beam, study.angles)
            except InputError as error:
                yield Fault(("zones", index, "region"), str(error).removeprefix("region "))


def _defined(study: Document, named: Iterable[tuple[Place, str]]) -> Faults:
    for place, name in named:
        with suppress(AlreadyRefused, InputError):  # the beam's own faults are listed elsewhere
            if reason := resolving.model(study).why_undefined(name):
                yield Fault(place, reason)


def _objectives(study: Document) -> Faults:
    yield from _defined(study, ((("objectives", i), n) for i, n in enumerate(study.objectives)))


def _constraints(study: Document) -> Faults:
    yield from _defined(study, ((("constraints", name), name) for name in study.constraints))


def _goals(study: Document) -> Faults:
    for index, goal in enumerate(study.goals):
        with suppress(AlreadyRefused):
            if not goal.limits:
                yield Fault(("goals", index), "needs a limit on an objective, such as sll: -20")
            for name in goal.limits:
                if name not in study.objectives:
                    yield Fault(
                        ("goals", index, name),
                        f"goals are on objectives ({', '.join(study.objectives)}); "
                        f"add {name} to them, or make it a constraint",
                    )
    yield from _distinct("goals", resolving.goal_names(study))


def _distinct(key: str, names: list[str]) -> Faults:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if (other := first.setdefault(name.casefold(), index)) != index:
            yield Fault(
                (key, index, "name"),
                f"{key}[{other + 1}] is also called {name!r}; give each its own name",
            )


def _baselines(study: Document) -> Faults:
    for index, baseline in enumerate(study.baselines):
        for rule in (_options(baseline), _population(baseline), _cost(study, baseline)):
            yield from (fault.under("baselines", index) for fault in _as_far_as_possible(rule))
    names = resolving.baseline_names(study)
    yield from _distinct("baselines", names)
    for index, name in enumerate(names):
        if name.casefold() == study.search.algorithm:
            yield Fault(("baselines", index, "name"), f"{name!r} is the name of the main search")


def _options(baseline: Baseline) -> Faults:
    try:
        check_options(baseline.algorithm, baseline.options)
    except InputError as error:
        yield Fault(("options",), str(error))


def _population(baseline: Baseline) -> Faults:
    fewest = SMALLEST_POPULATION[baseline.algorithm]
    if (baseline.population or fewest) < fewest:
        yield Fault(("population",), f"{baseline.algorithm} needs at least {fewest}")


def _cost(study: Document, baseline: Baseline) -> Faults:
    yield from _defined(study, ((("weights", name), name) for name in baseline.weights))
    if not any(baseline.weights.values()):
        yield Fault(("weights",), "needs at least one weight above 0")
    for name, target in baseline.targets.items():
        if name not in baseline.weights:
            yield Fault(("targets", name), f"{name} has a target but no weight")
        elif baseline.relative and target == 0:
            yield Fault(("targets", name), "a relative shortfall cannot have a target of 0")


def _space(study: Document) -> Faults:
    try:
        # Some tapers load SciPy, which reading a stored front must not.
        space = resolving.design_space(study, quickly=True)
    except StudyError as error:
        yield from error.faults
        return
    if (aperture := float(space.array.spacing.highest.sum())) > MAX_APERTURE:
        yield Fault(("array", "spacing"), layout.too_long(aperture))
    if not resolving.feed_range(space, study.beam.shape)[1].any():
        is_fed = space.array.amplitude.highest.any()
        place = ("switching", "on_time") if is_fed else ("array", "amplitude")
        yield Fault(place, "nothing radiates: every element has an on_time or an amplitude of 0")
    if rates := space.switching.frequency:
        yield from _ramp(study, rates.highest.max())
    yield from _populations(study, len(space.variables))


def _ramp(study: Document, fastest: float) -> Faults:
    try:
        imperfections.check_ramp_fits(study.switching.rise_time or 0, fastest)
    except InputError as error:
        yield Fault(("switching", "rise_time"), str(error))


def _populations(study: Document, variables: int) -> Faults:
    places: list[Place] = [("search",), *(("baselines", i) for i in range(len(study.baselines)))]
    sizes = [study.search.population, *(baseline.population for baseline in study.baselines)]
    for place, size in zip(places, sizes, strict=True):
        if (size or 0) * variables > limits.MAX_POPULATION_VALUES:
            most = limits.MAX_POPULATION_VALUES // variables
            yield Fault(
                (*place, "population"), f"the limit for {variables:,} variables is {most:,}"
            )


_MODEL_RULES = (_groups, _element, _leakage_phase, _tolerances, _zones)
_RULES: tuple[Callable[[Document], Faults], ...] = (
    _geometry,
    _positions,
    _angles,
    *(partial(_quantity, key) for key in GRAMMARS),
    *(partial(_strategy_key, key) for key in ("levels", "start", "frequency")),
    _levels,
    _taper_with_levels,
    _beam,
    _difference,
    *_MODEL_RULES,
    _objectives,
    _constraints,
    _goals,
    _baselines,
)
