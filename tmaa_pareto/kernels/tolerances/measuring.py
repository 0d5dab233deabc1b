"""The kernel that estimates `sll_built` and `sbl_built` for a batch of designs.

Those are the sidelobe and sideband levels that the required yield of arrays meet, when built with
random errors. They have a kernel of their own, so that a study without them never compiles it.
"""

from typing import Any

import numpy as np

from tmaa_pareto.kernels import enums
from tmaa_pareto.kernels.geometry import load_first, load_next
from tmaa_pareto.kernels.jit.compiling import Kernel, by_geometry
from tmaa_pareto.kernels.linear.main_beam import sidelobe_power
from tmaa_pareto.kernels.linear.metrics import sample_beam
from tmaa_pareto.kernels.request import Request
from tmaa_pareto.kernels.results import ResultRow, beam_spec, decibels, record, reject, wants
from tmaa_pareto.kernels.spectrum.loading import LoadedDesign
from tmaa_pareto.kernels.tolerances.linear_errors import set_peak_contributions
from tmaa_pareto.kernels.tolerances.linear_sbl import built_sbl_power
from tmaa_pareto.kernels.tolerances.linear_sll import built_sll_power
from tmaa_pareto.kernels.tolerances.planar_levels import record_planar_levels
from tmaa_pareto.kernels.workspace import Workspace


def _record_linear_levels(row: ResultRow, work: Workspace, loaded: LoadedDesign) -> bool:
    """Record the built levels that are wanted. Says whether they are within their ceilings."""
    request = row.request
    beam = beam_spec(request, row.beam)
    main = sample_beam(work, loaded, beam, np.bool_(False))
    peak_variance = set_peak_contributions(work, loaded, request.errors, main.peak_index)
    if wants(row, enums.SLL_BUILT):
        designed = sidelobe_power(work.samples, loaded.grid, main)
        # Errors only raise the level, so a design that is over its ceiling without them is dropped.
        if not record(row, enums.SLL_BUILT, decibels(designed, main.peak_power)):
            return False
        built = built_sll_power(work, loaded, request, beam, main, peak_variance, designed)
        if not record(row, enums.SLL_BUILT, decibels(max(designed, built), main.peak_power)):
            return False
    if wants(row, enums.SBL_BUILT):
        built = built_sbl_power(work, loaded, request, peak_variance)
        return record(row, enums.SBL_BUILT, decibels(built, main.peak_power))
    return True


_record_levels = by_geometry(_record_linear_levels, record_planar_levels)


@Kernel
def measure_built_levels(
    designs: Any, work: Workspace, request: Request, ceilings: np.ndarray, results: np.ndarray
) -> None:
    """Add to the `results` of `measure_designs`, except where it has rejected a design.

    `results` is (designs, metrics). A design that exceeds one of its `ceilings` gets a row of NaN.
    """
    loaded = load_first(work, designs, request.switch)
    built_slot = max(request.slots[0, enums.SLL_BUILT], request.slots[0, enums.SBL_BUILT])
    for index in range(len(results)):
        if index:
            loaded = load_next(work, designs, index, loaded, np.bool_(True))
        row = ResultRow(request, ceilings, results, index, 0)
        if results[index, built_slot] != enums.FLOOR_DB:  # The design was rejected, or is silent.
            continue
        if not _record_levels(row, work, loaded):
            reject(row, False)
