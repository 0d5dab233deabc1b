"""Colours that stay apart for colour-blind readers (Okabe and Ito's set, and viridis)."""

from typing import Literal

import numpy as np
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

# The colours of phases 0, 90, 180 and 270 degrees, as red, green and blue. Each has its own
# lightness, so that four states stay apart in grey print.
_PHASES = np.array([(28, 66, 140), (0, 150, 120), (245, 220, 80), (238, 140, 150)])

Dash = Literal["solid", "dashed", "dotted", "dashdot"]
DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted", "dashdot")
_SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, GREY)


def series(index: int) -> str:
    return _SERIES[index % len(_SERIES)]


def beam(index: int) -> str:
    """The colour of one of a design's beams. It is never grey, as the sidebands are."""
    return INK if series(index) == GREY else series(index)


def phase_color(degrees: float, magnitude: float = 1.0) -> str:
    """A colour on a cyclic map of phase, which fades towards grey as the magnitude falls from 1."""
    full = [np.interp(degrees, (0, 90, 180, 270), part, period=360) for part in _PHASES.T]
    faded = 170 + (np.array(full) - 170) * (1 + magnitude) / 2
    return "#{:02x}{:02x}{:02x}".format(*faded.round().astype(int))


def dash(index: int) -> Dash:
    """Tells series apart in grey print too."""
    return DASHES[index % len(DASHES)]
