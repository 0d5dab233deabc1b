"""A switch's states as colours, and the coding matrix that they fill."""

from dataclasses import replace

import numpy as np
from matplotlib.colors import to_rgb

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.limits import MAX_PULSES
from tmaa_pareto.antenna.waveforms.coding import OFF, coding_matrix
from tmaa_pareto.antenna.waveforms.switch import State
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import Study
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import (
    Axis,
    Chart,
    Layer,
    Style,
    columns,
    counting_axis,
    signed,
    xy,
)

_MOST_TICKS = 16  # The most states that are named along a colour bar.
_MOST_NUMBERED = (20, 32)  # The most rows and slots whose cells have room for a number.
_MOST_APART = 64  # With more rows or slots, gaps between the cells would only make false stripes.
_LUMA = (0.299, 0.587, 0.114)  # How much red, green and blue add to a colour's lightness.


def is_coded(study: Study) -> bool:
    """Whether a study searches for coding matrices of states."""
    return study.switching.strategy == "bots" and bool(study.model.switch.states)


def with_state_colors(chart: Chart, states: tuple[State, ...], has_off: bool = False) -> Chart:
    """The chart with a colour and a name for each state, which its `color` columns then choose."""
    strongest = max((abs(state.gain) for state in states), default=1)
    shades = [palette.phase_color(each.phase, abs(each.gain) / strongest) for each in states]
    step, has_losses = -(-len(states) // _MOST_TICKS), any(state.loss for state in states)
    ticks = [(n, _state_name(n, state, has_losses)) for n, state in enumerate(states)][:: step or 1]
    if not states:
        shades, ticks = [palette.BLUE], [(0, "1: on")]
    last = len(shades) - 1
    if has_off:
        shades, ticks = [palette.GRID, *shades], [(OFF, "off" if states else "0: off"), *ticks]
    color = Axis("State", (OFF if has_off else 0) - 0.5, last + 0.5, tuple(ticks), names=True)
    return replace(chart, color=color, shades=tuple(shades))


def _state_name(number: int, state: State, with_loss: bool) -> str:
    loss = f", {0.0 - state.loss:.2g} dB" if with_loss else ""
    return signed(f"{number}: {state.phase:.4g}°{loss}")


def switch_rows(design: Design) -> DesignArrays:
    """The first element behind each switch."""
    first = np.unique(design.model.switches(design.elements))
    return design.of_elements(first)


def row_noun(design: Design) -> str:
    return "Switch" if design.model.groups else "Element"


def coding_chart(design: Design, slots: int | None = None, has_off: bool = False) -> Chart:
    """A row for each switch and a column for each time slot, with each cell coloured by its state.

    It has these `slots`, or those of its study, if its edges lie on them, and otherwise the fewest
    that do. With `has_off`, the legend has off even if no cell is.
    """
    if study := design.provenance.study:
        slots = slots or study.switching.levels
    matrix = coding_matrix(switch_rows(design))
    if matrix is None:
        raise InputError(
            f"the switching does not fit {MAX_PULSES} or fewer equal slots, so it has no coding "
            "matrix. Quantise it with --levels (levels= in Python), or draw the kind switching"
        )
    if slots and slots % matrix.shape[1] == 0:
        matrix = matrix.repeat(slots // matrix.shape[1], axis=1)
    row, slot = 1 + np.indices(matrix.shape).reshape(2, -1)
    half = 0.47 if max(matrix.shape) <= _MOST_APART else 0.5
    states, codes = design.model.switch.states, matrix.ravel()
    cells = columns(
        left=slot - half,
        bottom=row - half,
        right=slot + half,
        top=row + half,
        element=row,
        slot=slot,
        color=codes.astype(float),
    )
    state_tip = [("State (\N{MINUS SIGN}1 is off)", "@color")] if states else []
    tips = ((row_noun(design), "@element"), ("Slot", "@slot"), *state_tip)
    chart = Chart(
        _cell_axis("Time slot", matrix.shape[1]),
        _cell_axis(f"{row_noun(design)} (number)", matrix.shape[0]),
        [Layer("cells", "boxes", cells, tips=tips)],
    )
    return with_state_colors(chart, states, has_off or not states or OFF in codes)


def _cell_axis(label: str, count: int) -> Axis:
    axis = counting_axis(label, count, count if count <= 16 else 8)
    return replace(axis, low=0.5, high=count + 0.5)


def with_cell_numbers(chart: Chart, design: Design) -> Chart:
    """A coding chart with each cell's code written in it, as in a table, where there is room."""
    cells = chart.layer("cells").data
    if np.any(np.greater([cells["element"].max(), cells["slot"].max()], _MOST_NUMBERED)):
        return chart
    assert chart.color is not None
    codes = cells["color"].astype(int)
    if design.model.switch.states:
        texts = np.where(codes == OFF, "\N{EN DASH}", codes.astype(str))
    else:
        texts = np.where(codes == OFF, "0", "1")
    lightness = np.array([*map(to_rgb, chart.shades)]) @ _LUMA
    is_dark = lightness[(codes - chart.color.low).astype(int)] < 0.5
    layers = []
    for name, color, own in (("light", "white", is_dark), ("dark", palette.INK, ~is_dark)):
        data = xy(cells["slot"][own], cells["element"][own], text=texts[own].astype(object))
        layers.append(Layer(f"{name}_numbers", "labels", data, Style(color, hollow=True)))
    return replace(chart, layers=[*chart.layers, *layers])
