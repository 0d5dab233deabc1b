"""Where a linear design's main beam lies, for callers in Python."""

from typing import Any

import numpy as np

from tmaa_pareto.kernels.geometry import load_first
from tmaa_pareto.kernels.jit.compiling import Kernel
from tmaa_pareto.kernels.linear.grids import u_at
from tmaa_pareto.kernels.linear.main_beam import sidelobe_start
from tmaa_pareto.kernels.linear.metrics import sample_beam
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.results import beam_spec
from tmaa_pareto.kernels.workspace import Workspace


@Kernel
def main_beam_extent(designs: Any, work: Workspace, request: Request) -> tuple[float, float, float]:
    """The u of the first design's peak, and those at which sidelobes begin below and above it.

    u is the direction cosine. A side without sidelobes gets -2 or 2, outside the visible region.
    """
    loaded = load_first(work, designs, request.switch)
    grid, beam = loaded.grid, beam_spec(request, np.int64(0))
    main = sample_beam(work, loaded, beam, np.bool_(False))
    below = sidelobe_start(work.samples, grid, main, np.int64(-1))
    above = sidelobe_start(work.samples, grid, main, np.int64(1))
    low = u_at(grid, below) if below >= -grid.endfire else -2.0
    high = u_at(grid, above) if above <= grid.endfire else 2.0
    return u_at(grid, main.peak_index), low, high
