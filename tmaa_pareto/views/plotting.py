"""Figures by name, for Python and for `tmaa-pareto plot`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle
from math import isfinite
from numbers import Integral, Real
from typing import Any

import xarray as xr

from tmaa_pareto.advice.design import issue
from tmaa_pareto.advice.pulses import short_pulses_in_design
from tmaa_pareto.analysis.design.evaluation import (
    StudySource,
    advice_on,
    as_study,
    front_under,
    is_table_path,
    model_of,
)
from tmaa_pareto.analysis.design.pattern_table import harmonic_orders
from tmaa_pareto.analysis.front.picking import pick
from tmaa_pareto.antenna.design import Design, evaluate
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike
from tmaa_pareto.fronts.schema import metrics_of
from tmaa_pareto.hardware import export
from tmaa_pareto.spelling import known_name, unknown_name
from tmaa_pareto.study import Study
from tmaa_pareto.views.charts.angle_axis import counting
from tmaa_pareto.views.charts.aperture import aperture_charts
from tmaa_pareto.views.charts.chart import Chart
from tmaa_pareto.views.charts.comparing import comparison_chart
from tmaa_pareto.views.charts.design_patterns import DesignPatterns
from tmaa_pareto.views.charts.disc import disc_charts
from tmaa_pareto.views.charts.elements import elements_charts
from tmaa_pareto.views.charts.feed import excitations_chart, switching_chart, with_frequencies
from tmaa_pareto.views.charts.front import BY_FRONT, BY_REACH, Marks, front_chart, projection
from tmaa_pareto.views.charts.harmonics import harmonics_chart, map_chart
from tmaa_pareto.views.charts.parallel import parallel_chart
from tmaa_pareto.views.charts.pattern import pattern_chart
from tmaa_pareto.views.charts.polar import polar_chart
from tmaa_pareto.views.charts.progress import convergence_charts, costs_chart
from tmaa_pareto.views.charts.reframing import Limits, against_u, within
from tmaa_pareto.views.charts.states import coding_chart, with_cell_numbers
from tmaa_pareto.views.chosen_designs import Chosen, as_list, checked_names, chosen_designs
from tmaa_pareto.views.front_set import FrontSet
from tmaa_pareto.views.printing import check_figures, save_figures
from tmaa_pareto.views.rendering.elements import side_by_side
from tmaa_pareto.views.rendering.notebook import prepare_notebook

Source = xr.Dataset | Design | Study | PathLike | Sequence[xr.Dataset | Design | PathLike]

_OF_ONE_DESIGN: dict[str, Callable[[DesignPatterns], Chart]] = {
    "switching": lambda shown: with_frequencies(switching_chart(shown), shown.design),
    "excitations": excitations_chart,
    "harmonics": harmonics_chart,
    "map": map_chart,
}
_OF_A_DESIGN = ("pattern", "polar", "coding", *_OF_ONE_DESIGN)
# The options that each kind of figure takes.
_OF_ANY_DESIGN = {"solution", "baseline", "levels", "study", "carrier"}
_OF_A_PATTERN = {*_OF_ANY_DESIGN, "x", "xlim", "ylim", "harmonic", "name"}
_OPTIONS = {
    "front": {"solution", "x", "y", "xlim", "ylim", "color", "name", "study"},
    "weights": {"solution", "x", "y", "xlim", "ylim"},
    "parallel": {"solution", "color", "name", "study"},
    **dict.fromkeys(_OF_A_DESIGN, _OF_ANY_DESIGN),
    "pattern": _OF_A_PATTERN,
    "polar": _OF_A_PATTERN,
    "harmonics": {*_OF_ANY_DESIGN, "xlim", "ylim"},
    "map": {*_OF_ANY_DESIGN, "x", "xlim", "ylim", "harmonic"},
    "elements": {"xlim", "ylim", "study"},
    "convergence": {"name"},
    "baselines": {"x", "y", "xlim", "ylim", "color", "name"},
}


def plot(
    source: Source,
    kind: str | None = None,
    *,
    solution: int | Sequence[int] | None = None,
    baseline: str | Sequence[str] | None = None,
    x: str | None = None,
    y: str | None = None,
    xlim: tuple[float, float] | None = None,
    ylim: tuple[float, float] | None = None,
    color: str | None = None,
    harmonic: int | Sequence[int] | None = None,
    name: str | Sequence[str] | None = None,
    levels: int | None = None,
    path: PathLike | Sequence[PathLike] | None = None,
    size: tuple[float, float] | None = None,
    dpi: int = 300,
    study: StudySource | None = None,
    carrier: float | str | None = None,
) -> Any:
    """A figure as a HoloViews object, also written to `path` (.png, .svg, .pdf or .eps) if given.

    `source` is a front, a picked solution, a Design or a design table's path; or a list of them,
    each with a `name`. Kinds for fronts: front (the default), weights, parallel, convergence and
    baselines; `x`, `y` and `color` name metrics, and `color` may also be "front" or "reach". For a
    design, which on a front is `solution`, `baseline` or else the knee: pattern, polar, switching,
    coding, excitations, harmonics and map; `levels` quantises it. The first two take several
    designs, and `harmonic`, the signed orders to draw beside the beams. Their `x` is "axis",
    "broadside" or "u". `size` is in inches. A list of paths writes each. `study` and `carrier` are
    as in `evaluate`. The kind elements draws the elements' own patterns, of a study too.

    Of a planar array, pattern and polar draw the two cuts through each beam's peak, map draws each
    `harmonic` over u and v, and excitations the aperture.

        tp.plot(front, x="sll", y="sbl", xlim=(-35, -15), path="front.pdf")
        tp.plot(front, "polar", solution=[0, 9], name=["Low SLL", "Narrow"], harmonic=1)
    """
    study = None if study is None else as_study(study)
    sources = as_list(source)
    single = any(
        isinstance(each, Design) or is_table_path(each) or _is_picked(each) for each in sources
    )
    kind = ("pattern" if single else "front") if kind is None else str(kind).lower()
    given: dict[str, object] = {
        "solution": solution,
        "baseline": baseline,
        "levels": levels,
        "study": study,
        "carrier": carrier,
    }
    given |= {"x": x, "y": y, "xlim": xlim, "ylim": ylim}
    _check_options(kind, given | {"color": color, "harmonic": harmonic, "name": name})
    limits = _checked_limits("xlim", xlim), _checked_limits("ylim", ylim)
    paths = as_list(path)
    check_figures(paths, size, dpi)
    if kind == "elements":
        charts = [within(chart, *limits) for chart in elements_charts(model_of(sources, study))]
    elif kind in _OF_A_DESIGN:
        chosen = chosen_designs(sources, solution, baseline, name, study, carrier)
        charts = _design_charts(kind, chosen, levels, study, harmonic, x, limits)
        if levels is None:  # With levels, `export` has given the advice.
            issue(
                f"{each.name}: {advice}" if len(chosen) > 1 else advice
                for each in chosen
                for advice in advice_on(each.design)
            )
    elif single:
        raise InputError(
            f"the {kind} figure needs a front; one design has {', '.join(_OF_A_DESIGN)}"
        )
    else:
        fronts = [front_under(each, study) if study else each for each in sources]
        front_set = FrontSet(fronts, checked_names(name, len(fronts), "front"))
        charts = _front_charts(kind, front_set, as_list(solution), x, y, color, limits)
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


def _is_picked(source: object) -> bool:
    return isinstance(source, xr.Dataset) and "solution" not in source.dims


def _checked_limits(name: str, limits: object) -> Limits | None:
    if limits is None:
        return None
    ends = [float(end) for end in as_list(limits) if isinstance(end, Real) and isfinite(end)]
    if len(as_list(limits)) != 2 or len(ends) != 2 or not 1e-6 <= ends[1] - ends[0] <= 1e9:
        raise InputError(f"{name} must be two numbers, the lower first, not {limits!r}")
    return ends[0], ends[1]


def _design_charts(
    kind: str,
    chosen: list[Chosen],
    levels: int | None,
    study: Study | None,
    harmonic: object,
    x: str | None,
    limits: tuple[Limits | None, Limits | None],
) -> list[Chart]:
    """The designs' charts. With `levels`, a pattern has the quantised one drawn over it.

    Other kinds then show the quantised design alone.
    """
    is_pattern, is_planar = kind in ("pattern", "polar"), chosen[0].design.is_planar
    if len(chosen) > 1 and not is_pattern:
        raise InputError(f"the {kind} figure is of one design; pattern and polar take several")
    if any(each.design.is_planar != is_planar for each in chosen):
        raise InputError("linear and planar designs cannot share a figure; draw each kind apart")
    if kind == "map" and harmonic is not None and not is_planar:
        raise InputError("a linear array's map holds every harmonic; ylim chooses among them")
    across = _across(kind, chosen[0].design, x, limits[0])
    angles = Angles.BROADSIDE if across == "u" else Angles(across)
    orders = None if harmonic is None else harmonic_orders(harmonic)
    shown = [each.counted_from(angles) for one in chosen for each in _patterns(one, levels, study)]
    if is_planar and kind == "map":
        charts = disc_charts(shown[-1], orders, f", {shown[-1].label}" if levels else "", limits)
    elif is_planar and kind == "excitations":
        charts = aperture_charts(shown[-1].design)
    elif kind == "coding":
        design = shown[-1].design
        charts = [with_cell_numbers(coding_chart(design, levels), design)]
    elif not is_pattern:
        charts = [_OF_ONE_DESIGN[kind](shown[-1])]
    else:
        if len(chosen) > 1 and levels:
            pairs = zip(shown[::2], shown[1::2], strict=True)
            shown[1::2] = [replace(q, label=f"{own.label}, {q.label}") for own, q in pairs]
        charts = [
            pattern_chart(cuts[0], quantised=cuts[1] if levels else None)
            if orders is None and len(chosen) == 1
            else comparison_chart(cuts, orders or [])
            for beam in _cut_beams(shown, orders or [])
            for cuts in zip(*(each.cuts_through(beam) for each in shown), strict=True)
        ]
    if across == "u" and not is_planar:
        charts = [*map(against_u, charts)]
    elif across == "u" and is_pattern:
        charts = [*map(against_u, charts, cycle("uv"))]
    charts = [within(chart, *limits) for chart in charts]
    return [polar_chart(chart, angles) for chart in charts] if kind == "polar" else charts


def _cut_beams(shown: list[DesignPatterns], named: list[int]) -> list[int]:
    """The beams through which planar designs are cut: those named, or else all that each has."""
    if not shown[0].design.is_planar:
        return [0]
    wanted = shown[0].design.model.wanted_harmonics
    shared = range(min(len(each.design.beams) for each in shown))
    return [index for index in shared if wanted[index] in named] or list(shared)


def _across(kind: str, design: Design, x: str | None, xlim: Limits | None) -> str:
    """How directions are measured: from the axis, from broadside, or as u."""
    is_disc = kind == "map" and design.is_planar
    across = known_name("angle", x or ("u" if is_disc else counting(design.model)), [*Angles, "u"])
    if (kind, across) == ("polar", "u"):
        raise InputError("the polar figure is drawn in degrees: from the axis, or from broadside")
    if is_disc and across != "u":
        raise InputError("a planar array's map is over u and v; the kind pattern has angles")
    if design.is_planar and across == Angles.AXIS:
        raise InputError("a planar array has no one axis to count from; x may be broadside or u")
    low, high = (-1, 1) if across == "u" else Angles(across).span
    if xlim and "x" in _OPTIONS[kind] and not low <= xlim[0] < xlim[1] <= high:
        unit = "in u" if across == "u" else f"degrees from {Angles(across).origin}"
        hint = "" if is_disc else "; x chooses another measure"
        raise InputError(f"xlim must lie within {low} to {high} {unit}{hint}")
    return across


def _patterns(chosen: Chosen, levels: int | None, study: Study | None) -> list[DesignPatterns]:
    """The patterns as designed, and with `levels` those of the quantised design too."""
    source, design = chosen.source, chosen.design
    stored = metrics_of(source) if isinstance(source, xr.Dataset) and study is None else None
    shown = DesignPatterns(design, stored or evaluate(design), chosen.name)
    if levels is None:
        return [shown]
    if not isinstance(levels, Integral):
        raise InputError(f"levels must be one whole number, not {levels!r}")
    realised = DesignPatterns.of_export(export(source, levels=levels, study=study))
    issue(short_pulses_in_design(realised.design))
    return [shown, realised]


def _front_charts(
    kind: str,
    front_set: FrontSet,
    solutions: list[int],
    x: str | None,
    y: str | None,
    color: str | None,
    limits: tuple[Limits | None, Limits | None],
) -> list[Chart]:
    if kind == "convergence":
        return convergence_charts(front_set)
    shown = None
    if len(solutions) > 1:
        raise InputError(f"the {kind} figure marks one solution, not {len(solutions)}")
    for solution in solutions:
        chosen = pick(front_set.fronts[0], solution=solution)
        shown = front_set.row_of(0, chosen["solution"].item())
    color = color or {"weights": BY_REACH, "baselines": BY_FRONT}.get(kind)
    view = projection(front_set, x, y, color)
    front_set.limits = {n: ends for n, ends in zip((view.x, view.y), limits, strict=True) if ends}
    marks = Marks(front_set.matching(), front_set.pick_from_each(), shown)
    if kind == "parallel":
        return [parallel_chart(front_set, front_set.headline_metrics, view.color, marks)]
    charts = [front_chart(front_set, view, marks)]
    return [*charts, costs_chart(front_set)] if kind == "baselines" else charts
