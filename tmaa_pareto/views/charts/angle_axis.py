"""What runs across a pattern: a linear array's angles, or those along a planar array's cut."""

from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.geometry.visible_region import Cut
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.views.charts.chart import Axis, signed, ticks_at


def counting(model: Model) -> Angles:
    return Angles.BROADSIDE if model.is_planar else model.angles


def angle_axis(model: Model, cut: Cut | None = None) -> Axis:
    """A cut that misses broadside is a cone, and its angles are not theta."""
    angles = counting(model)
    low, high = angles.span
    name = f"arcsin {'uv'[cut.along]}" if cut and cut.offset else f"Angle from {angles.origin}"
    return Axis(f"{name} (degree)", low, high, ticks_at(range(low, high + 1, 30)))


def cut_title(*cuts: Cut | None) -> str:
    """The title of one cut, or of several designs' cuts along the same axis."""
    if (cut := cuts[0]) is None:
        return ""
    where = signed(f"at {'vu'[cut.along]} = {cut.offset:g}")
    if len(set(cuts)) > 1:
        where = "through each peak"
    elif not cut.offset:
        where = f"at \N{GREEK SMALL LETTER PHI} = {90 * cut.along}°"
    return f"Along {'xy'[cut.along]}, {where}"
