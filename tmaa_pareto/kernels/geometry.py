"""The steps of measuring that differ between linear and planar arrays, and loading a design.

The type of the workspace picks the version of a step as the kernel is compiled, so the choice costs
nothing when it runs.
"""

from typing import Any

import numpy as np

from tmaa_pareto.kernels.jit.compiling import by_geometry, by_switch, inlined
from tmaa_pareto.kernels.linear import metrics as linear
from tmaa_pareto.kernels.planar import metrics as planar
from tmaa_pareto.kernels.spectrum.loading import (
    LoadedDesign,
    load_excitations,
    load_frequencies,
    load_pulses,
)
from tmaa_pareto.kernels.spectrum.states import load_states
from tmaa_pareto.kernels.workspace import Workspace

# Loads a row of positions. Gives the grid of samples, and whether the elements are isotropic.
_load_layout = by_geometry(linear.load_layout, planar.load_layout)
# Samples the pattern of the harmonic that was last set. The next two steps read those samples.
sample_harmonic = by_geometry(linear.sample_harmonic, planar.sample_harmonic, inline=True)
# Gives the highest power in any direction, or else a threshold that it does not reach.
highest_anywhere = by_geometry(linear.highest_anywhere, planar.highest_anywhere, inline=True)
# Gives the highest level in a zone, in dB from the reference, or else the level so far.
level_in_zone = by_geometry(linear.level_in_zone, planar.level_in_zone)
# Samples a beam's harmonic and records its metrics. Gives whether they are within their ceilings,
# and the power of its peak.
record_beam = by_geometry(linear.record_beam, planar.record_beam, inline=True)


# Loads the pulses' states, if they have any. Gives whether the design is a staircase.
_load_states = by_switch(lambda work, designs, index, switch: False, load_states, inline=True)


@inlined
def load_first(work: Workspace, designs: Any, switch: Any) -> LoadedDesign:
    """Load the first design of a batch."""
    first: Any = np.int64(0)  # A plain 0 would be compiled as a type of its own.
    grid, is_isotropic = _load_layout(work, designs.position, first)
    has_real_feed = load_excitations(work, designs, first)
    frequencies = load_frequencies(work, designs, first)
    is_shifted, is_silent = load_pulses(work, designs, first)
    is_staircase = _load_states(work, designs, first, switch)
    return LoadedDesign(
        designs.position.shape[1], grid, first, switch, is_isotropic, has_real_feed, frequencies,
        is_shifted, is_silent, is_staircase,
    )  # fmt: skip


@inlined
def load_next(
    work: Workspace, designs: Any, index: int, last: LoadedDesign, with_positions: bool
) -> LoadedDesign:
    """Load a later design. What the whole batch shares is in the workspace already."""
    count, grid, layout, switch, is_isotropic, has_real_feed, frequencies, _, _, _ = last
    if with_positions and index < len(designs.position):
        grid, layout = _load_layout(work, designs.position, index)[0], index
    if index < max(len(designs.amplitude), len(designs.phase)):
        has_real_feed = load_excitations(work, designs, index)
    if index < len(designs.frequency):
        frequencies = load_frequencies(work, designs, index)
    is_shifted, is_silent = load_pulses(work, designs, index)
    is_staircase = _load_states(work, designs, index, switch)
    return LoadedDesign(
        count, grid, layout, switch, is_isotropic, has_real_feed, frequencies,
        is_shifted, is_silent, is_staircase,
    )  # fmt: skip
