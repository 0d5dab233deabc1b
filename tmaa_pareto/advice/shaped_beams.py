"""Flat-top and cosecant-squared beams that cannot be formed, or whose transitions hide lobes."""

import numpy as np

from tmaa_pareto.advice.layout import BeamLayout
from tmaa_pareto.advice.wording import Advice, in_solutions
from tmaa_pareto.antenna.arrays import DesignArrays, Designs
from tmaa_pareto.antenna.beams import Beam, direction_cosine
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.units import in_millimetres

# Lobes in a transition are only sampled, so a smaller excess over `sll` is not reported.
_TRANSITION_MARGIN_DB = 1.0
_SAMPLES_PER_BAND = 65


def unshapeable_feed(layout: BeamLayout) -> Advice:
    """Real or symmetric excitations give a pattern that is symmetric about broadside."""
    beam, phases = layout.beam, layout.phases
    if beam.region is None:
        return
    new_phases, no_symmetry = "give the elements their own phases", "break the symmetry"
    if layout.is_study:
        new_phases = "free the phases with `phase: {min: -180, max: 180}`"
        no_symmetry = "set `symmetric: false`"
    phasors = None if phases is None else np.exp(1j * np.radians(phases - phases[0]))
    remedies = {}  # They are keyed by the causes that they remove.
    if layout.symmetric:
        remedies["a symmetric array"] = no_symmetry
    if phasors is not None and np.allclose(phasors.imag, 0):
        remedies["real excitations"] = new_phases
    first, last = beam.sidelobe_edges
    image = 180 - beam.region[1], 180 - beam.region[0]
    if remedies and (image[0] < first or image[1] > last):
        yield (
            f"with {' and '.join(remedies)}, the pattern is its own mirror image about broadside: "
            f"this {beam.shape} beam reappears from {layout.model.angles.words(*image)}, among the "
            "sidelobes, so no such design can be good. To shape it, "
            f"{' and '.join(remedies.values())}."
        )
    elif phasors is not None and np.allclose(phasors, 1):
        yield (
            "elements that are all in phase give a peak at broadside, not a flat top. "
            f"To shape the beam, {new_phases}."
        )


def narrow_transition(layout: BeamLayout) -> Advice:
    """No pattern falls from its peak to a null in less than 1 / (2 aperture), in u."""
    beam = layout.beam
    if beam.region is None:
        return
    aperture = float(layout.largest_gaps.sum())
    widths = [
        abs(direction_cosine(edge) - direction_cosine(end))
        for edge, end in zip(beam.sidelobe_edges, beam.region, strict=True)
        if 0 <= edge <= 180
    ]
    if widths and min(widths) < 0.5 / aperture:
        millimetres = in_millimetres(layout.model.carrier, aperture)
        yield (
            f"an aperture of {aperture:g} wavelengths{millimetres} cannot fall to its sidelobes "
            f"within a transition of {beam.transition:g} degrees, so sll will measure the beam's "
            "own skirt. Widen the transition, or add elements."
        )


def transition_lobes_in_front(
    model: Model, designs: Designs, beam: Beam, sll: np.ndarray
) -> Advice:
    """`sll` does not look inside a transition, and a wide one leaves room for a lobe."""
    levels = [_highest_transition_lobe(model, designs.row(k), beam) for k in range(designs.size)]
    excess = np.array(levels) - sll
    if (is_hidden := excess > _TRANSITION_MARGIN_DB).any():
        yield (
            f"{in_solutions(is_hidden)}, a lobe inside the transition is over "
            f"{_TRANSITION_MARGIN_DB:g} dB above sll, which begins beyond it. The worst is in "
            f"solution {excess.argmax()}, {excess.max():.2f} dB over. Narrow the transition to "
            "count such lobes, and leave fnbw out of the objectives"
        )


def _highest_transition_lobe(model: Model, design: DesignArrays, beam: Beam) -> float:
    """In dB from the peak. A lobe is where the field rises again after it has fallen by half."""
    assert beam.region is not None
    transitions = zip(beam.region, np.clip(beam.sidelobe_edges, 0, 180), strict=True)
    angles = np.array(
        [np.linspace(*ends, _SAMPLES_PER_BAND) for ends in (beam.region, *transitions)]
    )
    field = model.field(design, angles.ravel(), beam.harmonic).reshape(angles.shape)
    outwards = field[1:]
    lowest_so_far = np.minimum.accumulate(outwards, axis=1)
    is_lobe = (outwards > lowest_so_far) & (lowest_so_far < outwards[:, :1] / 2)
    return 20 * np.log10(outwards[is_lobe].max(initial=0) / field.max() + 1e-30)
