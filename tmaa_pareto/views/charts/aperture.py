"""A planar array seen from the front, with each element coloured by what feeds it."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree, distance_matrix

from tmaa_pareto.antenna.arrays import DesignArrays
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Axis, Chart, Layer, Style, columns, ticks_at, xy

QUANTITIES = {"on_time": "On-time", "amplitude": "Amplitude", "phase": "Phase (degree)"}
# Where switching forms the beam, these are of each element's drive at the first beam's harmonic.
BEAM_QUANTITIES = {"beam_amplitude": "Beam amplitude", "beam_phase": "Beam phase (degree)"}
_TIPS = (
    ("Element", "@element"),
    ("Position", "@x{0.000}, @y{0.000} wavelength"),
    ("On-time", "@on_time{0.000}"),
    ("Amplitude", "@amplitude{0.000}"),
    ("Phase", "@phase{0.00} degree"),
)


def _values(design: DesignArrays, model: Model) -> dict[str, np.ndarray]:
    def wrapped(degrees: np.ndarray) -> np.ndarray:
        return 180 - np.round(180 - degrees, 9) % 360

    values = {"on_time": design.total_on_time, "amplitude": design.amplitude}
    values["phase"] = wrapped(design.phase)
    if model.has_switched_beams:
        drives = model.beam_weights(design)
        strongest = np.abs(drives).max(axis=-1, keepdims=True).clip(1e-300)
        values["beam_amplitude"] = np.abs(drives) / strongest
        values["beam_phase"] = wrapped(np.angle(drives, deg=True))
    return values


def varying(designs: DesignArrays, model: Model) -> list[str]:
    """The quantities that differ among a design's elements, or a batch's; at least on-time."""
    spreads = {name: np.ptp(each, axis=-1).max() for name, each in _values(designs, model).items()}
    names = [name for name, spread in spreads.items() if spread > 1e-6]
    # A coding matrix may never be off, and its on-times then say nothing.
    return names if names and model.has_switched_beams else [*dict.fromkeys(["on_time", *names])]


def aperture_charts(design: Design) -> list[Chart]:
    return [aperture_chart(design, quantity) for quantity in varying(design, design.model)]


def aperture_chart(design: Design, quantity: str, among: DesignArrays | None = None) -> Chart:
    """The colours also suit all the designs that it is `among`."""
    coordinates, groups = design.coordinates, design.model.groups
    gaps = KDTree(coordinates).query(coordinates, 2)[0][:, 1].clip(max=np.ptp(coordinates) + 1)
    # One close pair must not shrink all the markers.
    pitch = max(gaps.min(), 0.6 * np.median(gaps))
    low, high = coordinates.min(axis=0) - 0.8 * pitch, coordinates.max(axis=0) + 0.8 * pitch
    # This leaves room for an axis's title.
    extra = np.maximum(0.4 * (high - low).max() - (high - low), 0) / 2
    across = (high - low).max() / pitch
    on, off = element_marks(design)
    discs = Style(size=pitch * (0.7 if groups else 0.9), edge=palette.GREY)
    cross = Style(palette.INK, float(np.clip(90 / across, 3, 8)), marker="x", hollow=True)
    link = Style(palette.INK, float(np.clip(30 / across, 0.8, 2)))
    layers = [
        Layer("groups", "segments", _links(coordinates, groups), link, "Behind one switch"),
        Layer("elements", "discs", on | {"color": on[quantity]}, discs, tips=_TIPS),
        Layer("off", "points", off, cross, "Always off", _TIPS),
    ]
    tallest = float((design if among is None else among).amplitude.max())
    title, brightest = (
        (QUANTITIES | BEAM_QUANTITIES)[quantity],
        1.0 if 0.5 <= tallest <= 1 else tallest,
    )
    shades = palette.HEAT
    color = Axis(title, 0, brightest if quantity == "amplitude" else 1)
    if quantity.endswith("phase"):
        color = Axis(title, -180, 180, ticks_at(range(-180, 181, 90)))
    if quantity == "beam_phase":  # It has the colours of the states.
        shades = [palette.phase_color(degrees) for degrees in range(-180, 181)]
    x, y = (
        Axis(f"{name} (wavelength)", float(first), float(last), grid=False)
        for name, first, last in zip("xy", low - extra, high + extra, strict=True)
    )
    return Chart(x, y, layers, color, tuple(shades), title=title, is_to_scale=True)


def element_marks(design: Design) -> list[dict[str, np.ndarray]]:
    """The markers of the elements that are ever on, and those of the others."""
    data = xy(
        *design.coordinates.T,
        element=np.arange(1, design.elements + 1),
        **_values(design, design.model),
    )
    is_on = design.total_on_time > 0
    return [{name: column[kept] for name, column in data.items()} for kept in (is_on, ~is_on)]


def _links(coordinates: np.ndarray, groups: Sequence[Sequence[int]]) -> dict[str, np.ndarray]:
    """Lines that join each group: the shortest that do, and those as short, which close a ring."""
    ends = [np.empty((0, 4))]
    for members in (coordinates[list(group)] for group in groups):
        apart = distance_matrix(members, members)
        tree = minimum_spanning_tree(apart).toarray()
        usual = np.median(tree[tree > 0]) if tree.any() else 0
        first, second = np.nonzero(np.triu((tree + tree.T > 0) | (apart <= 1.01 * usual), 1))
        ends.append(np.hstack([members[first], members[second]]))
    return columns(**dict(zip(("x0", "y0", "x1", "y1"), np.vstack(ends).T, strict=True)))
