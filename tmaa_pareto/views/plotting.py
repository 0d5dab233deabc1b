"""Figures by name, for Python and for `tmaa-pareto plot`."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any

import xarray as xr

from tmaa_pareto.analysis.evaluation import (
    StudySource,
    advice_on,
    as_study,
    design_under,
    front_under,
    is_table_path,
)
from tmaa_pareto.analysis.picking import pick
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.design_advice import issue, short_pulses
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.fronts.schema import metrics_of
from tmaa_pareto.hardware import export
from tmaa_pareto.spelling import unknown_name
from tmaa_pareto.study import Study
from tmaa_pareto.views.charts.chart import Chart
from tmaa_pareto.views.charts.feed import excitations_chart, switching_chart, with_frequencies
from tmaa_pareto.views.charts.front import BY_FRONT, BY_REACH, Marks, front_chart, projection
from tmaa_pareto.views.charts.parallel import parallel_chart
from tmaa_pareto.views.charts.pattern import (
    DesignPatterns,
    harmonics_chart,
    map_chart,
    pattern_chart,
)
from tmaa_pareto.views.charts.progress import convergence_charts, costs_chart
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.printing import check_figures, save_figures
from tmaa_pareto.views.rendering.elements import side_by_side
from tmaa_pareto.views.rendering.notebook import prepare_notebook

Source = xr.Dataset | Design | PathLike | Sequence[xr.Dataset]

_OF_A_DESIGN: dict[str, Callable[[DesignPatterns], Chart]] = {
    "pattern": pattern_chart,
    "switching": lambda shown: with_frequencies(switching_chart(shown), shown.design),
    "excitations": excitations_chart,
    "harmonics": harmonics_chart,
    "map": map_chart,
}
# The options that each kind of figure takes.
_OPTIONS = {
    "front": {"solution", "x", "y", "color", "study"},
    "weights": {"solution", "x", "y"},
    "parallel": {"solution", "color", "study"},
    **{kind: {"solution", "baseline", "levels", "study"} for kind in _OF_A_DESIGN},
    "convergence": set(),
    "baselines": {"x", "y", "color"},
}


def plot(
    source: Source,
    kind: str | None = None,
    *,
    solution: int | None = None,
    baseline: str | None = None,
    x: str | None = None,
    y: str | None = None,
    color: str | None = None,
    levels: int | None = None,
    path: PathLike | Sequence[PathLike] | None = None,
    size: tuple[float, float] | None = None,
    dpi: int = 300,
    study: StudySource | None = None,
) -> Any:
    """A figure as a HoloViews object, also written to `path` (.png, .svg or .pdf) if given.

    `source` is a front, a list of fronts to overlay, a picked solution or a Design. Kinds for a
    front: front (the default), weights, parallel, convergence and baselines. For one design, which
    on a front is `solution`, `baseline` or else the knee: pattern, switching, excitations,
    harmonics and map; `levels` quantises it. `size` is in inches. A list of paths writes each.
    `x`, `y` and `color` name metrics; `color` may also be "front" or "reach". With `study`, the
    designs are measured as in `evaluate`. `source` may also be a design table's path.

        tp.plot(front, x="sll", y="sbl", path="front.pdf")
        tp.plot(front, "pattern", solution=0, levels=16)
    """
    study = None if study is None else as_study(study)
    if is_table_path(source):
        source = design_under(source, study)
    single = isinstance(source, Design) or (
        isinstance(source, xr.Dataset) and "solution" not in source.dims
    )
    kind = ("pattern" if single else "front") if kind is None else str(kind).lower()
    given = {"solution": solution, "baseline": baseline, "levels": levels, "study": study}
    _check_options(kind, given | {"x": x, "y": y, "color": color})
    paths: Any = path if isinstance(path, list | tuple) else [] if path is None else [path]
    check_figures(paths, size, dpi)
    if kind in _OF_A_DESIGN:
        chosen = _one_design(source, solution, baseline)
        design = design_under(chosen, study)
        charts = [_design_chart(kind, chosen, design, levels, study)]
        if levels is None:  # else `export` has given the advice
            issue(advice_on(chosen, design))
    elif single:
        raise InputError(
            f"the {kind} figure needs a front; one design has {', '.join(_OF_A_DESIGN)}"
        )
    else:
        fronts = [front_under(each, study) if study else each for each in _fronts(source)]
        charts = _front_charts(kind, FrontSet(fronts), solution, x, y, color)
    prepare_notebook()
    save_figures(charts, paths, size, dpi)
    return side_by_side(charts)


def _check_options(kind: str, options: dict[str, object]) -> None:
    if kind not in _OPTIONS:
        raise InputError(unknown_name("kind of figure", kind, _OPTIONS))
    for name, value in options.items():
        if value is not None and name not in _OPTIONS[kind]:
            kinds = ", ".join(other for other, taken in _OPTIONS.items() if name in taken)
            raise InputError(f"the {kind} figure takes no {name}; these kinds do: {kinds}")


def _fronts(source: Source) -> list[xr.Dataset]:
    return list(source) if isinstance(source, list | tuple) else [source]  # type: ignore[list-item]


def _one_design(source: Source, solution: int | None, baseline: str | None) -> Design | xr.Dataset:
    if isinstance(source, Design):
        if solution is not None or baseline is not None:
            raise InputError("solution and baseline choose from a front, and this is one design")
        return source
    fronts = _fronts(source)
    if len(fronts) != 1:
        raise InputError(f"a figure of one design takes one front, not {len(fronts)}")
    picked = isinstance(fronts[0], xr.Dataset) and "solution" not in fronts[0].dims
    if picked and solution is None and baseline is None:
        return fronts[0]
    return pick(fronts[0], solution=solution, baseline=baseline)


def _design_chart(
    kind: str, chosen: Design | xr.Dataset, design: Design, levels: int | None, study: Study | None
) -> Chart:
    """With `levels`, the pattern has the quantised one over it; other kinds show that alone."""
    if isinstance(chosen, Design) or study is not None:
        shown = DesignPatterns(design, evaluate(design))
    else:
        shown = DesignPatterns(design, metrics_of(chosen))
    if levels is None:
        return _OF_A_DESIGN[kind](shown)
    if not isinstance(levels, Integral):
        raise InputError(f"levels must be one whole number, not {levels!r}")
    realised = DesignPatterns.of_export(export(chosen, levels=levels, study=study))
    issue(short_pulses(realised.design))
    if kind == "pattern":
        return pattern_chart(shown, quantised=realised)
    return _OF_A_DESIGN[kind](realised)


def _front_charts(
    kind: str,
    front_set: FrontSet,
    solution: int | None,
    x: str | None,
    y: str | None,
    color: str | None,
) -> list[Chart]:
    if kind == "convergence":
        return convergence_charts(front_set)
    shown = None
    if solution is not None:
        chosen = pick(front_set.fronts[0], solution=solution)
        shown = front_set.row_of(0, chosen["solution"].item())
    color = color or {"weights": BY_REACH, "baselines": BY_FRONT}.get(kind)
    view = projection(front_set, x, y, color)
    marks = Marks(front_set.matching(), front_set.pick_from_each(), shown)
    if kind == "parallel":
        return [parallel_chart(front_set, front_set.headline_metrics, view.color, marks)]
    charts = [front_chart(front_set, view, marks)]
    return [*charts, costs_chart(front_set)] if kind == "baselines" else charts
