"""The rules for beams that the switches must form: on which harmonics, and in which directions."""

from collections.abc import Callable
from dataclasses import replace
from itertools import permutations

import numpy as np

from tmaa_pareto.antenna.beams import Beam, harmonic_words
from tmaa_pareto.antenna.model import geometry_for
from tmaa_pareto.antenna.waveforms.spectrum import Spectrum
from tmaa_pareto.antenna.waveforms.switch import Switch
from tmaa_pareto.study import freedom, resolving
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.schema.sections import Document
from tmaa_pareto.switching.space import DesignSpace

_NOISE = 1e-6  # A Fourier coefficient below this is rounding noise.
_SAMPLE_DESIGNS = 12
_MOST_SUGGESTED = 4  # A refusal names this many harmonics that would do.


def reach_faults(study: Document, space: DesignSpace) -> Faults:
    switch = study.switching.switch
    if not (switch.states or space.steering.switched):
        return
    radiates = _radiates_at(space, switch)
    key_paths = dict(zip(space.beams, resolving.written_beams(study), strict=True))
    faults = {}  # One fault for a beam is enough.
    for beam in space.beams:
        if not radiates(beam.harmonic):
            faults[beam] = Fault(("harmonic",), _why_silent(study, beam.harmonic, radiates))
        elif beam in space.unreachable_beams:
            faults[beam] = _unreachable(study, space, beam)
        elif beam.shaped and beam.harmonic and not _can_shape(space):
            faults[beam] = Fault(
                ("shape",),
                f"a {beam.shape} beam on {harmonic_words(beam.harmonic)} needs free timing or free "
                "phases. Use pulse_shifting or staircase with `start` left free, or give "
                "`phase: {min: -180, max: 180}`",
            )
    for leader, beam in permutations(space.steering.switched, 2):
        if not faults.keys() & {leader, beam} and (why := _why_tied(study, space, leader, beam)):
            faults[beam] = Fault((), why)
    yield from (fault.under(*key_paths[beam]) for beam, fault in faults.items())


def _radiates_at(space: DesignSpace, switch: Switch) -> Callable[[int], bool]:
    """A test of whether any design has a harmonic. What only leaks through does not count."""
    switch, switching, variables = replace(switch, isolation=None), space.switching, space.variables
    if switching.kind.is_coded:
        # Every code has the envelope of one slot's spectrum. Decoding codes would load a kernel.
        gains, slots = freedom.switch_gains(space, switch), switching.levels or 1
        largest_step = np.abs(gains - gains[0]).max() if len(variables) else 0.0
        return lambda h: bool(
            not h or abs(largest_step * np.sinc(h / slots) * np.sinc(h * switch.rise_time)) > _NOISE
        )
    # A coefficient that is not 0 throughout is 0 only at special values, which a sample avoids.
    fractions = np.random.default_rng(0).random((_SAMPLE_DESIGNS, len(variables)))
    fractions[0], fractions[1] = 0, 1
    designs = space.decode(variables.low + fractions * (variables.high - variables.low))
    spectrum, is_fed = Spectrum(designs, switch), space.array.amplitude.highest > 0
    return lambda h: bool((np.abs(spectrum.coefficients(h)) * is_fed).max() > _NOISE)


def _why_silent(study: Document, harmonic: int, radiates: Callable[[int], bool]) -> str:
    switching = study.switching
    orders = range(1, len(switching.switch.states) + _MOST_SUGGESTED + 2)
    others = [h for order in orders for h in (order, -order) if radiates(h)][:_MOST_SUGGESTED]
    cause = f"this switching puts nothing on {harmonic_words(harmonic)}"
    if not others:
        return f"{cause}, as no switch ever changes its gain. Change on_time, levels or the states"
    remedy = "change on_time"
    if switching.strategy == "bots":
        remedy = f"change levels: {switching.levels} slots give nothing at multiples of that"
    elif switching.strategy == "staircase":
        remedy = "change the states"
        if radiates(-harmonic) and not isinstance(switching.states, int):
            remedy = "list the states in reverse order"
    listed = ", ".join(f"{h:+d}" for h in others)
    return f"{cause}. Choose a harmonic at which it radiates, such as {listed}; or {remedy}"


def _unreachable(study: Document, space: DesignSpace, beam: Beam) -> Fault:
    kind, harmonic = space.switching.kind, harmonic_words(beam.harmonic)
    where = beam.direction_words(study.angles) or "its region"
    if kind.can_delay or kind.is_coded:
        return Fault(
            ("direction",),
            f"the groups cannot steer {harmonic} to {where}: the elements behind one switch share "
            "their timing, and their own pattern is over 3 dB down there. Make the groups smaller "
            "in that direction, or move the beam nearer to where the feed points",
        )
    feed = space.steering.feed
    is_reversed = (beam.shape == "difference") != (feed.shape == "difference")
    action = f"make a {beam.shape} beam of {harmonic}"
    return Fault(
        ("shape" if is_reversed else "direction",),
        f"{space.switching.strategy} starts every pulse together, so it cannot "
        f"{action if is_reversed else f'steer {harmonic} to {where}'}. That takes delays: use "
        "pulse_shifting, or staircase",
    )


def _can_shape(space: DesignSpace) -> bool:
    """Whether a harmonic's phases can differ between elements. They may have been given, too."""
    start = space.switching.start
    has_own_starts = start is not None and np.ptp(start.low) > 0
    return freedom.has_free_timing(space) or has_own_starts or not freedom.is_feed_in_phase(space)


def _why_tied(study: Document, space: DesignSpace, leader: Beam, beam: Beam) -> str | None:
    """Why `beam` cannot be as asked, if its harmonic's pattern follows from that of `leader`."""
    if (tie := _tie(space, study.switching.switch, leader.harmonic, beam.harmonic)) is None:
        return None
    ratio, cause, remedy = tie
    follows = f"{cause}, {harmonic_words(beam.harmonic)} follows {harmonic_words(leader.harmonic)}"
    if abs(ratio) == 1 and beam.shape != leader.shape:
        return f"{follows}, and has its shape, {leader.shape}. For another shape, {remedy}"
    if leader.uv is None or beam.uv is None:
        return None
    feed = np.zeros(2) if space.steering.feed.uv is None else space.steering.feed.uv
    uv = feed + ratio * (leader.uv - feed)
    coordinates = space.array.coordinates(space.array.spacing.low)
    # The untapered array factor says if the beam, or a grating lobe, is within 3 dB of `beam`.
    if abs(np.exp(2j * np.pi * coordinates @ (beam.uv - uv)).mean()) ** 2 > 0.5:
        return None
    if np.hypot(*uv) > 1:
        return f"{follows}, and is steered past the horizon. To steer it by itself, {remedy}"
    geometry = geometry_for(space.array.is_planar)
    where = geometry.direction_words(geometry.direction_at(uv), study.angles)
    return f"{follows}, and points to {where}. Move this beam there, or {remedy}"


def _tie(space: DesignSpace, switch: Switch, first: int, other: int) -> tuple[int, str, str] | None:
    """If harmonic `other` always has k times the phases of `first`: k, the cause and a way out."""
    kind, slots = space.switching.kind, space.switching.levels or 1
    if kind.is_coded and (other - first) % slots == 0:
        return 1, f"with {slots} slots", "use more levels"
    is_opposite = (other + first) % slots == 0 if kind.is_coded else other == -first
    if is_opposite and freedom.has_mirrored_harmonics(space, switch):
        remedy = "free the phases, or use bots with three or more states"
        kinds = "these states" if switch.states else "on/off switches"
        return -1, f"with {kinds} and a feed in phase", remedy
    has_one_delay = kind.can_delay and not kind.repeats_pulses
    if has_one_delay and other % first == 0 and freedom.is_feed_in_phase(space):
        remedy = "free the phases, or use sots or bots"
        return other // first, "with one delay for each element and a feed in phase", remedy
    return None
