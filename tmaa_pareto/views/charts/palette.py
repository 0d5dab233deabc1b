"""Colours that stay apart for colour-blind readers (Okabe and Ito's set, and viridis)."""

from typing import Literal

from bokeh.palettes import Viridis256

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
INK = "#1b2733"
GREY = "#66727f"
FAINT = "#d3d9df"
GRID = "#e9edf1"

# Best first. The palest yellows vanish on white, so they are left out.
SHADES = list(Viridis256[:240])
HEAT = list(Viridis256)

Dash = Literal["solid", "dashed", "dotted", "dashdot"]
DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted", "dashdot")
_SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY)


def series(index: int) -> str:
    return _SERIES[index % len(_SERIES)]


def dash(index: int) -> Dash:
    """Tells series apart in grey print too."""
    return DASHES[index % len(DASHES)]
