"""Which fronts can be compared, and what a reader must be told about a comparison."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tmaa_pareto.analysis.comparison.methods import Method, Source
from tmaa_pareto.antenna.elements.element import are_alike
from tmaa_pareto.antenna.metrics import metric, series_of
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.fronts.external import external_search_of
from tmaa_pareto.fronts.outdated import warn_if_outdated
from tmaa_pareto.fronts.records import baselines_of
from tmaa_pareto.fronts.schema import held_metrics, is_partial, values_of
from tmaa_pareto.study import Study

ENOUGH_SEEDS = 5  # With 3 against 3, no rank-sum test can reach p = 0.05.
# Budgets within this ratio count as equal, because a search ends on a whole step.
_SAME_BUDGET = 1.05
_PROBLEM_SECTIONS = ("array", "switching", "ignore_harmonics", "zones", "tolerances", "constraints")


def comparable_groups(sources: Sequence[Source]) -> list[list[Source]]:
    """The sources, grouped so that within a group every metric means the same."""
    groups: list[list[Source]] = []
    for source in sources:
        alike = (
            g for g in groups if not any(_why_not_comparable(s.study, source.study) for s in g)
        )
        group = next(alike, None)
        if group is None:
            groups.append([source])
        else:
            group.append(source)
    return groups


def _why_not_comparable(first: Study, second: Study) -> str | None:
    if set(first.objectives) != set(second.objectives):
        lists = (", ".join(study.objectives) for study in (first, second))
        return f"their objectives differ ({' against '.join(lists)})"
    if first.beams != second.beams:
        return "their beams differ"
    if not are_alike(first.model.element, second.model.element):
        return "their elements' patterns differ"
    weighted = {name for s in (first, second) for entry in s.baselines for name in entry.weights}
    switches = {(s.model.switch.leak, s.model.switch.rise_time) for s in (first, second)}
    if len(switches) > 1:
        return "their switches differ in isolation or rise_time"
    names = [*first.objectives, *sorted(weighted)]
    return next(filter(None, (_other_meaning(n, first.model, second.model) for n in names)), None)


def _other_meaning(name: str, first: Model, second: Model) -> str | None:
    if metric(name).needs_tolerances and first.tolerances != second.tolerances:
        return f"{name} is for other tolerances in each"
    covers_harmonics = name in ("sbl", "sbl_built")
    stem, number = series_of(name.removesuffix("_built")) or ("", 0)
    if stem == "zone":
        ours, theirs = (model.zones[number - 1 : number] for model in (first, second))
        if ours != theirs:
            return f"{name} is another zone in each"
        covers_harmonics = any(zone.lines in ("sidebands", "all") for zone in ours)
    spared = set(first.ignored_harmonics) ^ set(second.ignored_harmonics)
    if (covers_harmonics and spared) or (stem == "sbl" and spared & {number, -number}):
        return f"{name} leaves out other harmonics in each, by their ignore_harmonics"
    if covers_harmonics and first.harmonics != second.harmonics:
        return (
            f"{name} covers {first.harmonics} harmonics in one and {second.harmonics} in the other"
        )
    return None


def notes_on_sources(groups: Sequence[Sequence[Source]]) -> Iterator[str]:
    for later, (source, *_) in enumerate(groups):
        for other in (other for group in groups[:later] for other in group):
            if reason := _why_not_comparable(other.study, source.study):
                yield (
                    f"{other.label} and {source.label} are not comparable: {reason}. "
                    "Each has its own scale, and no test runs between them."
                )
                break
    for first, *others in groups:
        ours = first.study.to_mapping()
        for other in others:
            theirs = other.study.to_mapping()
            if differing := [key for key in _PROBLEM_SECTIONS if ours.get(key) != theirs.get(key)]:
                yield (
                    f"{first.label} and {other.label} differ in {' and '.join(differing)}, so this "
                    "compares problems as well as algorithms."
                )
    for source in (source for group in groups for source in group):
        if outdated := warn_if_outdated(source.front, source.label):
            yield f"{source.label}: {outdated}."
        if is_partial(source.front):
            yield f"{source.label} is from an interrupted run, which did not use its whole budget."
        if external_search_of(source.front):
            continue  # The baselines of its study belong to `run`.
        stored = {record.name for record in baselines_of(source.front)}
        if missing := [entry.name for entry in source.study.baselines if entry.name not in stored]:
            yield f"{source.label} has no results for {', '.join(missing)}: see `run --baselines`."


def notes_on_methods(methods: Sequence[Method]) -> Iterator[str]:
    """The caveats about the methods of one comparable group."""
    if few := [f"{m.label} has {len(m.results)}" for m in methods if len(m.results) < ENOUGH_SEEDS]:
        yield (
            f"Too few seeds: {', '.join(few)}. A spread or a test needs 2, and a conclusion at "
            f"least {ENOUGH_SEEDS}; set `seeds: 10` or more."
        )
    budgets = {m.label: float(np.median([r.evaluations for r in m.results])) for m in methods}
    budgets = {label: spent for label, spent in budgets.items() if math.isfinite(spent)}
    if budgets and max(budgets.values()) > _SAME_BUDGET * min(budgets.values()):
        (least, fewest), *_, (most, largest) = sorted(budgets.items(), key=lambda item: item[1])
        yield (
            f"Budgets differ: {most} used {largest:,.0f} evaluations a seed, and {least} "
            f"{fewest:,.0f}."
        )
    for method in methods:
        if failed := sum(result.designs is None for result in method.results):
            yield (
                f"{method.label} found nothing feasible in {failed} of {len(method.results)} "
                "seeds. Those have hypervolume 0, rank last, and are left out of other summaries."
            )
    yield from filter(None, map(_how_near, methods))
    costs = [method.cost for method in methods if method.cost]
    if costs:
        yield (
            "A baseline gives one design a seed, so hypervolume and IGD+ favour a front. Baselines "
            "are tested on their own cost, against the front's cheapest solution."
        )
    if any(cost != costs[0] for cost in costs):
        yield "Baselines with different costs are not tested against each other."


def _how_near(method: Method) -> str | None:
    """How a baseline's best seed compares with the solution that its weights lead to."""
    cost, front = method.cost, method.source.front
    found = [result.designs for result in method.results if result.designs is not None]
    if not cost or not found or not set(cost.names) <= set(held_metrics(front)):
        return None
    solutions = values_of(front, cost.names)
    row = cost(solutions).argmin()
    landed = min((values_of(design, cost.names) for design in found), key=cost)
    differences = [
        f"{change} in {name}"
        for name, gap in zip(cost.names, landed - solutions[row], strict=True)
        if (change := metric(name).change(gap))
    ]
    outcome = f"is {', '.join(differences)}" if differences else "reached it"
    solution = front["solution"].values[row]
    return f"The weights of {method.label} lead to solution {solution}. Its best seed {outcome}."
