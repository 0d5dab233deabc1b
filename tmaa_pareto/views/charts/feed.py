"""What feeds each element: its switching and its static excitation."""

from dataclasses import replace

import numpy as np

from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.waveforms.ramps import shortest_intervals
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.antenna.waveforms.time_domain import waveform
from tmaa_pareto.units import millimetres
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import (
    Axis,
    Chart,
    Layer,
    Style,
    columns,
    counting_axis,
    padded,
    round_numbers,
    signed,
    ticks_at,
    xy,
)
from tmaa_pareto.views.charts.design_patterns import DesignPatterns
from tmaa_pareto.views.charts.states import row_noun, switch_rows, with_state_colors

_MOST_FREQUENCIES = 32  # The most frequencies that fit beside a figure in print.
_MOST_ROWS_APART = 100  # With more rows, gaps between them would only make false stripes.
_PULSE_TIPS = (
    ("Start", "@start{0.000}"),
    ("On-time", "@on_time{0.000}"),
    ("Frequency", "@frequency \N{MULTIPLICATION SIGN} the base rate"),
)


def switching_chart(shown: DesignPatterns, pinned: DesignPatterns | None = None) -> Chart:
    """A row per switch, filled while it is on, in the colour of its state if it has states.

    A pinned design takes the lower half of a row.
    """
    switch = shown.design.model.switch
    rows, others = switch_rows(shown.design), switch_rows(pinned.design) if pinned else None
    own = pulse_boxes(rows, below=0) if others else pulse_boxes(rows)
    other = pulse_boxes(others, above=0) if others else {k: v[:0] for k, v in own.items()}
    if not pinned or pinned.design.model.switch.states != switch.states:
        other.pop("color", None)  # The colours would stand for other states.
    names = (shown.label, pinned.label) if pinned else ("", "")
    noun = row_noun(shown.design)
    tips = ((noun, "@element"), *([("State", "@color")] if switch.states else []), *_PULSE_TIPS)
    layers = [
        Layer("pulses", "boxes", own, Style(), names[0], tips),
        Layer("pinned", "boxes", other, Style(palette.PURPLE), names[1], tips),
    ]
    if has_ramps(shown.design):
        outline = waveforms(rows, switch, below=0) if pinned else waveforms(rows, switch)
        if switch.states:  # A white edge keeps the outline in sight on any state's colour.
            layers.append(Layer("ramps_edge", "line", outline, Style("white", 2)))
        else:
            layers[0] = replace(layers[0], style=Style(alpha=0.45))
        layers.append(Layer("ramps", "line", outline, Style(palette.INK, 0.8)))
    period = "own period" if np.ptp(rows.frequency) else "period"
    time = Axis(f"Time (fraction of {period})", 0, 1, ticks_at(np.arange(6) / 5))
    count = max(rows.elements, others.elements if others else 0)
    chart = Chart(time, counting_axis(f"{noun} (number)", count), layers)
    return with_state_colors(chart, switch.states) if switch.states else chart


def has_ramps(design: Design) -> bool:
    """Whether the switches have a rise time, and the chart's rows have room for a waveform."""
    return bool(design.model.switch.rise_time) and switch_rows(design).elements <= _MOST_ROWS_APART


def with_frequencies(chart: Chart, design: Design) -> Chart:
    """A switching diagram with each row's frequency beside it, where those differ."""
    rates = switch_rows(design).frequency
    if not np.ptp(rates) or len(rates) > _MOST_FREQUENCIES:
        return chart
    ticks = tuple((n, str(rate)) for n, rate in enumerate(rates, start=1))
    label = "Frequency (multiple of the base rate)"
    return replace(chart, right=replace(chart.y, label=label, ticks=ticks))


def pulse_boxes(design: DesignArrays, below: float = -1, above: float = 1) -> dict[str, np.ndarray]:
    """A box per pulse, and a second one for the part that wraps past the period's end.

    It reaches from `below` to `above` its row's middle, in halves of a row's height.
    """
    half = 0.4 if design.elements <= _MOST_ROWS_APART else 0.5
    row, pulse = np.nonzero(design.on_time)
    start, width = design.start[row, pulse], design.on_time[row, pulse]
    wraps = np.flatnonzero(start + width > 1 + 1e-9)
    source = np.append(np.arange(len(row)), wraps)
    element = row[source] + 1
    states = {} if design.state is None else {"color": design.state[row, pulse][source] * 1.0}
    return columns(
        left=np.append(start, np.zeros(len(wraps))),
        bottom=element + half * below,
        right=np.append(np.minimum(start + width, 1), (start + width - 1)[wraps]),
        top=element + half * above,
        element=element,
        start=start[source],
        on_time=width[source],
        frequency=design.frequency[row[source]].astype(float),
        **states,
    )


def waveforms(
    design: DesignArrays, switch: Switch, below: float = -0.4, above: float = 0.4
) -> dict[str, np.ndarray]:
    """Each switched element's waveform with its ramps, in its row. A NaN ends each.

    Its height is the magnitude of the gain, which dips while the phase changes.
    """
    x: list[float] = []
    y: list[float] = []
    all_fed = DesignArrays(**design.arrays | {"amplitude": np.ones(design.elements)})
    switched = np.isfinite(shortest_intervals(all_fed, switch))
    for row in np.flatnonzero(switched).tolist():
        times, heights = waveform(design, row, switch)
        x += [*times, np.nan]
        y += [*(row + 1 + below + (above - below) * heights), np.nan]
    return xy(x, y)


def excitations_chart(
    shown: DesignPatterns, pinned: DesignPatterns | None = None, among: Designs | None = None
) -> Chart:
    """Static amplitudes on the left axis and phases on the right, at the elements' positions.

    The axes also suit all the designs that it is `among`.
    """
    design = shown.design
    designs = [
        each for each in (design, pinned.design if pinned else None, among) if each is not None
    ]
    tallest = max(float(each.amplitude.max()) for each in designs)
    tallest = 1.0 if 0.5 <= tallest <= 1 else tallest
    tips = (
        ("Element", "@element"),
        ("Position", "@x{0.000} wavelength" + (", @mm{0.00} mm" if design.carrier else "")),
        ("Amplitude", "@amplitude{0.000}"),
        ("Phase", "@phase{0.00} degree"),
    )

    def marks(source: Design | None, quantity: str, is_on: bool = True) -> dict[str, np.ndarray]:
        if source is None:
            return xy(element=(), amplitude=(), phase=(), mm=())
        phase = 180 - (180 - source.phase) % 360
        height = source.amplitude if quantity == "amplitude" else tallest * (phase + 180) / 360
        numbers = np.arange(1, source.elements + 1)
        mm = source.position * (millimetres(1, source.carrier) if source.carrier else np.nan)
        data = xy(
            source.position, height, element=numbers, amplitude=source.amplitude, phase=phase, mm=mm
        )
        return {key: values[(source.total_on_time > 0) == is_on] for key, values in data.items()}

    other, label = (pinned.design, pinned.label) if pinned else (None, "")
    stem_ends, off = marks(design, "amplitude"), marks(design, "amplitude", is_on=False)
    stems = columns(x0=stem_ends["x"], y0=0.0, x1=stem_ends["x"], y1=stem_ends["y"])
    off["y"], square = 0 * off["y"], Style(palette.GREY, 5.5, marker="square", hollow=True)
    dot, ring = Style(size=5.5), Style(palette.PURPLE, 8, hollow=True)
    diamond = Style(palette.VERMILION, 6, marker="diamond", hollow=True)
    outline = Style(palette.PURPLE, 8, marker="diamond", hollow=True)
    layers = [
        Layer("stems", "segments", stems, Style(size=1, alpha=0.4)),
        Layer("pinned", "points", marks(other, "amplitude"), ring, label, tips),
        Layer("pinned_phase", "points", marks(other, "phase"), outline, tips=tips),
        Layer("amplitude", "points", stem_ends, dot, "Amplitude", tips),
        Layer("phase", "points", marks(design, "phase"), diamond, "Phase", tips),
        Layer("off", "points", off, square, "Always off", tips),
    ]
    low, high = -0.07 * tallest, 1.07 * tallest
    degrees = ticks_at([-180, 0, 180])
    phases = tuple((tallest * (value + 180) / 360, text) for value, text in degrees)
    amplitudes = ticks_at([0, float(f"{tallest / 2:.3g}"), float(f"{tallest:.3g}")])
    positions = np.concatenate([each.position.ravel() for each in designs])
    return Chart(
        _position_axis(*padded(positions, 0.03), design.carrier),
        Axis("Amplitude", low, high, amplitudes),
        layers,
        right=Axis("Phase (°)", low, high, phases),
        listed_first=("amplitude", "phase"),
    )


def _position_axis(low: float, high: float, carrier: float | None) -> Axis:
    if carrier is None:
        return Axis(
            "Position (wavelength)", low, high, ticks_at(round_numbers(low, high, 4)), grid=False
        )
    ticks = tuple(
        (x, signed(f"{x:g}\n{float(f'{millimetres(x, carrier):.3g}'):g}"))
        for x in round_numbers(low, high, 4).tolist()
    )
    return Axis("Position (wavelength; mm below)", low, high, ticks, grid=False)
