"""What one failed switch does to a design."""

from dataclasses import dataclass

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.tolerances.monte_carlo import (
    in_batches,
    with_stuck_switch,
)


@dataclass(frozen=True)
class StuckSwitch:
    state: str  # "on", "off", or for a switch with states such as "state 2"
    element: int  # The element's number, from 1. For a group it is that of the first.
    worst_for: tuple[str, ...]  # The levels that no other switch in that state raises more.
    levels: dict[str, float]
    elements: tuple[int, ...]  # All the elements that are behind the switch.


def worst_stuck_switches(design: Design) -> list[StuckSwitch]:
    """For each state, the worst switch for `sll`, `sbl` and each zone, with no other errors."""
    model, spectrum = design.model, design.model.spectrum(design)
    names = ["sll", "sbl", *model.zone_metrics]
    switches = model.switches(design.elements)
    switched = spectrum.switched_pulses.any(axis=1) & (design.amplitude > 0)
    elements = np.unique(switches[switched]).tolist()
    if not elements:
        return []
    states: dict[str, int | None] = {f"state {m}": m for m in range(len(model.switch.states))}
    states = states or {"on": 0}
    if spectrum.has_off_state:
        states["off"] = None
    found = []
    for label, state in states.items():
        failed = (with_stuck_switch(design, e, state) for e in in_batches(design, elements))
        levels = np.vstack([model.measure(batch, names) for batch in failed])
        # Rounding makes a mirrored pair tie, so that its first switch is reported.
        worst = levels.round(4).argmax(axis=0).tolist()
        for row in dict.fromkeys(worst):
            worst_for = tuple(name for name, at in zip(names, worst, strict=True) if at == row)
            own = dict(zip(names, levels[row].tolist(), strict=True))
            behind = tuple((np.flatnonzero(switches == elements[row]) + 1).tolist())
            found.append(StuckSwitch(label, behind[0], worst_for, own, behind))
    return found
