"""How the search and its baselines got on."""

import numpy as np

from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import NoResultError
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.fronts.schema import values_of
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import (
    Axis,
    Chart,
    Layer,
    Style,
    columns,
    padded,
    shortened,
    ticks_at,
    xy,
)
from tmaa_pareto.views.front_set import FrontSet

_COST = "Weighted cost (each baseline's own)"
_Histories = list[tuple[np.ndarray, np.ndarray]]  # Each seed's evaluations and values.


def convergence_charts(front_set: FrontSet) -> list[Chart]:
    """A line per seed: the search's hypervolume or its one objective, and the baselines' costs."""
    objectives = {study.objectives for study in front_set.studies}
    name, label = "hypervolume", "Hypervolume (normalised)"
    if front_set.several:
        label = "Hypervolume (each front's own scale)"
    if len(objectives) == 1 and len(front_set.objectives) == 1:
        name = front_set.objectives[0]
        label = f"Best {metric(name).heading}"
    searches: dict[str, _Histories] = {}
    for front, owner in zip(front_set.fronts, front_set.names, strict=True):
        for run in runs_of(front):
            group = f"{owner}, {run.name}" if front_set.several else run.name
            history = (run.history["evaluations"].values, run.history[name].values)
            searches.setdefault(group, []).append(history)
    costs: dict[str, _Histories] = {}
    for group, rows in front_set.baseline_rows.items():
        histories = (front_set.baselines[row].history for row in rows)
        costs[group] = [(each["evaluations"].values, each["cost"].values) for each in histories]
    charts = [_histories_chart(searches, label), _histories_chart(costs, _COST, may_be_log=True)]
    if not any(charts):
        raise NoResultError("this front holds no history of its search")
    return [chart for chart in charts if chart]


def _histories_chart(
    groups: dict[str, _Histories], label: str, may_be_log: bool = False
) -> Chart | None:
    layers, ends = [], []
    for index, (name, histories) in enumerate(groups.items()):
        known = [(x[np.isfinite(y)], y[np.isfinite(y)]) for x, y in histories]
        known = [(x, y) for x, y in known if len(x)]
        if not known:
            continue
        # NaN breaks the line between one seed and the next.
        x, y = (np.concatenate([np.append(s[i], np.nan) for s in known]) for i in (0, 1))
        color, last = palette.series(index), xy(*np.transpose([(x[-1], y[-1]) for x, y in known]))
        seeds = f", {len(known)} seeds" if len(known) > 1 else ""
        style = Style(color, 1.5 if len(known) == 1 else 1.1, 0.85, palette.dash(index))
        layers.append(Layer(f"history{index}", "line", xy(x, y), style, name + seeds))
        ends.append(Layer(f"end{index}", "points", last, Style(color, 6)))
    if not layers:
        return None
    x, y = (np.concatenate([layer.data[key] for layer in layers]) for key in "xy")
    x, y = x[np.isfinite(x)], y[np.isfinite(y)]
    across = _wide_axis("Evaluations (count)", np.maximum(x, 1))
    up = _wide_axis(label, y) if may_be_log else Axis(label, *padded(y))
    return Chart(across, up, layers + ends)


def _wide_axis(label: str, values: np.ndarray) -> Axis:
    """Logarithmic where the values are positive and span decades."""
    if values.min() > 0 and values.max() > 30 * values.min():
        low, high = padded(np.log10(values))
        steps = np.outer(10.0 ** np.arange(np.floor(low), high), [1, 3]).ravel()
        marks = steps[(steps >= 10**low) & (steps <= 10**high)]
        # Under three decades, the powers of ten alone are too few ticks.
        ticks = ticks_at(marks) if high - low < 3 else None
        return Axis(label, 10**low, 10**high, ticks, log=True)
    return Axis(label, *padded(values))


def costs_chart(front_set: FrontSet) -> Chart:
    """Each baseline's final costs, beside the lowest that any solution has under the same cost."""
    groups = front_set.baseline_rows
    if not groups:
        raise NoResultError(
            "this front has no baseline results: list `baselines` in the study, and run it "
            "(with --baselines if they are optional)"
        )
    seeds, medians, bests = [], [], []
    for slot, own in enumerate(groups.values()):
        index, records = front_set.front_of[own[0]], [front_set.baselines[row] for row in own]
        offsets = np.linspace(-0.2, 0.2, len(records) + 2)[1:-1]
        seeds += [(r.cost, -slot + dy, r.feasible) for r, dy in zip(records, offsets, strict=True)]
        medians.append(np.median([record.cost for record in records]))
        for baseline in front_set.studies[index].baselines:
            if baseline.name == records[0].name:
                cost = Cost.of(baseline)
                bests.append((cost(values_of(front_set.fronts[index], cost.names)).min(), -slot))
    costs, heights, feasible = np.array(seeds, dtype=float).T
    rows, ok = -np.arange(len(groups), dtype=float), feasible > 0
    bars = columns(x0=medians, y0=rows - 0.3, x1=medians, y1=rows + 0.3)
    lowest = xy(*np.reshape(bests, (-1, 2)).T)
    star, ring = Style(palette.VERMILION, 12, marker="star"), Style(size=6, hollow=True)
    layers = [
        Layer("median", "segments", bars, Style(palette.INK), "Median"),
        Layer("seeds", "points", xy(costs[ok], heights[ok]), Style(size=7, alpha=0.8), "A seed"),
        Layer("infeasible", "points", xy(costs[~ok], heights[~ok]), ring, "Infeasible"),
        Layer("front", "points", lowest, star, "The front's lowest"),
    ]
    names = tuple(zip(rows.tolist(), (shortened(name, 24) for name in groups), strict=True))
    up = Axis("Baseline", rows[-1] - 0.6, 0.6, names, grid=False, names=True)
    return Chart(_wide_axis(_COST, np.append(costs, lowest["x"])), up, layers)
