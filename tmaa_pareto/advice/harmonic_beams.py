"""Beams that the switches form: their mirror images, their share of the power, and their groups.

With real states and a feed in phase, harmonic -h is the mirror image of +h, and as strong. With
on/off switches and such a feed, no harmonic exceeds the carrier. Either holds `sbl` at 0 dB.
"""

import numpy as np

from tmaa_pareto.advice.wording import Advice
from tmaa_pareto.antenna.beams import Beam, harmonic_words
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.metrics import LEAST_POWER_SHARE
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.study import Study, freedom

# An untapered array's sidelobes are at this level, in dB, so a lower lobe draws no warning.
_ORDINARY_SIDELOBE_DB = -13.0
_ON_TIME_SAMPLES = 33
_FREE_PHASES = "free the phases with `phase: {min: -180, max: 180}`"


def mirrors_in_study(study: Study) -> Advice:
    space, model = study.space, study.model
    images = [-beam.harmonic for beam in model.beams if _shows_image(study, beam)]
    if images and freedom.has_mirrored_harmonics(space, model.switch):
        kind = "these states" if model.switch.states else "on/off switches"
        more_states = "use staircase or bots with three or more states"
        yield (
            f"with {kind} and a feed in phase, {_mirror_words(images)}, so {_floor(model)}. "
            + _ways_out(model, images, _FREE_PHASES, more_states)
        )
    gains = freedom.switch_gains(space, model.switch)
    is_unipolar = freedom.are_collinear(gains) and np.outer(gains, gains.conj()).real.min() >= 0
    if 0 in model.sidebands and is_unipolar and freedom.is_feed_in_phase(space):
        yield (
            "with switches that never turn the phase and a feed in phase, no harmonic exceeds the "
            f"carrier, so {_floor(model)}. "
            + _ways_out(model, [0], _FREE_PHASES, "give the switches `states` that cancel it")
        )


def mirrors_in_design(design: Design) -> Advice:
    model, images = design.model, []
    for harmonic in model.wanted_harmonics:
        if -harmonic in model.sidebands:
            weights, opposite = (model.weights(design, h)[0] for h in (harmonic, -harmonic))
            # The two are equal if `opposite` is the conjugate of `weights`, but for a phase.
            overlap, power = abs(weights @ opposite), max(map(_power, (weights, opposite)))
            if overlap > 0.999 * power:
                images.append(-harmonic)
    if images:
        yield f"{_mirror_words(images)}, so {_floor(model)}. {_ways_out(model, images)}"


def one_bit_carrier_beam(study: Study) -> Advice:
    """Real weights give a pattern that is its own mirror image, so real codes steer two beams."""
    space = study.space
    beam = next((beam for beam in space.steering.switched if not beam.harmonic), None)
    if beam is None or beam.uv is None or not beam.uv.any() or not freedom.is_feed_real(space):
        return
    if freedom.are_collinear(freedom.switch_gains(space, study.model.switch)):
        yield (
            "with real states and a feed in phase, the carrier's pattern is its own mirror image "
            "about broadside, so the beam has a twin, and sll is about 0 dB. Use three or more "
            "states, free the phases, or put the beam on a harmonic."
        )


def weak_harmonic_in_study(study: Study, beam: Beam) -> Advice:
    """A staircase's states decide its harmonics' shares of the power, whatever the search does.

    M steps of total width t put t sinc^2(h t / M) |mean of g exp(-j 2 pi h m / M)|^2 / mean |g|^2
    of it into harmonic h, where g is the gain of step m.
    """
    switching, gains = study.space.switching, study.model.switch.gains
    if switching.strategy != "staircase":
        return
    bounds, steps = freedom.on_times(study.space), len(gains)
    on_time = np.linspace(bounds.low.min(), bounds.highest.max(), _ON_TIME_SAMPLES)
    contents = np.abs(np.fft.fft(gains.conj() if switching.is_falling else gains)) ** 2
    contents /= contents.sum()
    shares = {
        h: contents[h % steps] * np.max(on_time * np.sinc(h * on_time / steps) ** 2)
        for h in (*range(-steps, steps + 1), beam.harmonic)
    }
    if words := _weak_share_words(study.model, beam, shares):
        yield f"at best, {words}. Put the beam there, or change the states or their order."


def weak_harmonic_in_design(design: Design, beam: Beam) -> Advice:
    model = design.model
    if not model.has_switched_beams:
        return
    harmonics = (*model.wanted_harmonics, *model.sidebands, *model.ignored_harmonics)
    powers = {harmonic: _power(model.weights(design, harmonic)) for harmonic in harmonics}
    total = sum(powers.values()) or 1.0
    if words := _weak_share_words(model, beam, {h: power / total for h, power in powers.items()}):
        yield f"{words}. If the beam is meant to be there, give it that `harmonic`."


def quantisation_lobes(study: Study, beam: Beam) -> Advice:
    """A group shares one delay, so its elements' phases are off by a pattern that repeats.

    If the errors leave a fraction p of the power in the beam, the rest goes to grating lobes, of
    which one can reach (1 - p) / p of the beam.
    """
    steering, array = study.space.steering, study.space.array
    if beam not in steering.switched or freedom.feed_phasors(study.space) is None:
        return
    kept = steering.group_gain(beam, *array.coordinates(array.spacing.low).T)
    if (level := 10 * np.log10(max(1 / kept - 1, 1e-30))) > _ORDINARY_SIDELOBE_DB:
        yield (
            "the elements behind one switch share their timing, so steering "
            f"{harmonic_words(beam.harmonic)} to {beam.direction_words(study.angles)} raises "
            f"grating lobes of up to {level:.0f} dB, and a taper is no cure. Make the groups "
            "smaller, or free the phases."
        )


def _shows_image(study: Study, beam: Beam) -> bool:
    """Whether `sbl` covers a beam's image, which a steered feed may move out of sight."""
    feed, array = study.space.steering.feed.uv, study.space.array
    if -beam.harmonic not in study.model.sidebands:
        return False
    if feed is None or beam.uv is None or np.hypot(*(image := 2 * feed - beam.uv)) <= 1:
        return True
    gaps = array.spacing.low
    is_periodic = not array.is_planar and np.ptp([*gaps, *array.spacing.highest]) < 1e-9
    return bool(is_periodic and abs(image[0]) - 1 / gaps[0] >= -1)  # It has a grating lobe.


def _mirror_words(images: list[int]) -> str:
    if len(images) == 1:
        return f"harmonic {images[0]:+d} is the mirror image of {-images[0]:+d}, and as strong"
    first, second = (", ".join(f"{sign * h:+d}" for h in images) for sign in (1, -1))
    return f"harmonics {first} are the mirror images of {second}, and as strong"


def _floor(model: Model) -> str:
    return "sbl cannot go below 0 dB" + (", but for the elements' pattern" if model.element else "")


def _ways_out(model: Model, harmonics: list[int], *others: str) -> str:
    which = "it" if len(harmonics) == 1 else "them"
    ignored = sorted([*model.ignored_harmonics, *harmonics])
    *ways, last = (
        f"List {which} in `beams`",
        f"ignore {which} with `ignore_harmonics: {ignored}`",
        *others,
    )
    return f"{', '.join(ways)}, or {last}."


def _weak_share_words(model: Model, beam: Beam, shares: dict[int, float]) -> str | None:
    """`shares` holds each harmonic's fraction of the power."""
    share, strongest = shares[beam.harmonic], max(shares, key=shares.__getitem__)
    if 100 * share >= LEAST_POWER_SHARE / len(model.beams) or strongest == beam.harmonic:
        return None
    return (
        f"only {100 * share:.2g} % of the power is in {harmonic_words(beam.harmonic)}, too little "
        f"for a useful beam, while {harmonic_words(strongest)} has {100 * shares[strongest]:.0f} %"
    )


def _power(weights: np.ndarray) -> float:
    return float((np.abs(weights) ** 2).sum())
