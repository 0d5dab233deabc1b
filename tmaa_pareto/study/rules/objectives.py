"""The rules for what is optimised: objectives, constraints, goals and the baselines' costs."""

from collections.abc import Iterable
from contextlib import suppress

from tmaa_pareto.errors import InputError
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, Faults, KeyPath
from tmaa_pareto.study.schema.baseline_options import SMALLEST_POPULATION, check_options
from tmaa_pareto.study.schema.section import AlreadyRefused, until_refused
from tmaa_pareto.study.schema.sections import Baseline, Document


def objective_faults(study: Document) -> Faults:
    yield from _undefined_metric_faults(
        study, ((("objectives", i), n) for i, n in enumerate(study.objectives))
    )


def constraint_faults(study: Document) -> Faults:
    yield from _undefined_metric_faults(
        study, ((("constraints", name), name) for name in study.constraints)
    )


def goal_faults(study: Document) -> Faults:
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
    yield from _repeated_name_faults("goals", resolving.goal_names(study))


def baseline_faults(study: Document) -> Faults:
    for index, baseline in enumerate(study.baselines):
        for rule in (
            _option_faults(baseline),
            _population_faults(baseline),
            _cost_faults(study, baseline),
        ):
            yield from (fault.under("baselines", index) for fault in until_refused(rule))
    names = resolving.baseline_names(study)
    yield from _repeated_name_faults("baselines", names)
    for index, name in enumerate(names):
        if name.casefold() == study.search.algorithm:
            yield Fault(("baselines", index, "name"), f"{name!r} is the name of the main search")


def _undefined_metric_faults(study: Document, named: Iterable[tuple[KeyPath, str]]) -> Faults:
    for key_path, name in named:
        with suppress(AlreadyRefused, InputError):  # The beam's own faults are listed elsewhere.
            if reason := resolving.model(study).why_undefined(name):
                yield Fault(key_path, reason)


def _repeated_name_faults(key: str, names: list[str]) -> Faults:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if (other := first.setdefault(name.casefold(), index)) != index:
            yield Fault(
                (key, index, "name"),
                f"{key}[{other + 1}] is also called {name!r}; give each its own name",
            )


def _option_faults(baseline: Baseline) -> Faults:
    try:
        check_options(baseline.algorithm, baseline.options)
    except InputError as error:
        yield Fault(("options",), str(error))


def _population_faults(baseline: Baseline) -> Faults:
    fewest = SMALLEST_POPULATION[baseline.algorithm]
    if (baseline.population or fewest) < fewest:
        yield Fault(("population",), f"{baseline.algorithm} needs at least {fewest}")


def _cost_faults(study: Document, baseline: Baseline) -> Faults:
    yield from _undefined_metric_faults(
        study, ((("weights", name), name) for name in baseline.weights)
    )
    if not any(baseline.weights.values()):
        yield Fault(("weights",), "needs at least one weight above 0")
    for name, target in baseline.targets.items():
        if name not in baseline.weights:
            yield Fault(("targets", name), f"{name} has a target but no weight")
        elif baseline.relative and target == 0:
            yield Fault(("targets", name), "a relative shortfall cannot have a target of 0")
