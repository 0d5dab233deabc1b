"""Scanning a beam on a harmonic: the same feed and the same waveforms, with other delays."""

from dataclasses import replace
from typing import Any

from tmaa_pareto.advice.limits import unfit_to_build
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.switching.steering import Steering
from tmaa_pareto.switching.strategies import Switching

_SLL_RISE_DB = 3.0  # Steering alone changes no sidelobe, so a rise of this much has another cause.


def steered(chosen: ChosenDesign, directions: list[Any]) -> list[ChosenDesign]:
    """The design with its beam in each of these directions, counted as its model counts angles."""
    design, present = chosen.design, _present_beam(chosen)
    model, axes = design.model, (design.position, design.position_y)
    # Pulse shifting stands for any switching that can be delayed, as a sequencer's can.
    switching = Switching("pulse_shifting", groups=model.groups)
    present_delay, bank = Steering([present], switching, design.elements).delay(*axes), []
    for direction in directions:
        beam = _beam_towards(chosen, direction)
        steering = Steering([beam], switching, design.elements)
        if not steering.reaches(beam, *axes):
            raise InputError(
                f"the groups cannot steer the beam to {beam.direction_words(model.angles)}: the "
                "elements behind a switch share one delay, and that direction is outside the "
                "half-power beamwidth of a group. Leave it out, or use smaller groups"
            )
        delay = steering.delay(*axes) - present_delay
        delay -= delay[0]  # A common delay changes nothing, so the first switch keeps its timing.
        moved = design.replace(start=(design.start + delay[:, None]) % 1, beam=beam)
        scanned = replace(chosen, design=moved, is_steered=True)
        bank.append(replace(scanned, cautions=tuple(_spoiled(scanned, chosen))))
    return bank


def _present_beam(chosen: ChosenDesign) -> Beam:
    """The beam with the direction that it has, or an InputError if delays cannot scan it."""
    design, study = chosen.design, chosen.study
    model, beam = design.model, design.beam
    if len(model.beams) > 1:
        raise InputError(
            f"directions scan one beam, but this design has {len(model.beams)}. A delay would move "
            "every beam off the carrier at once, so run a study for each set of directions"
        )
    if not beam.harmonic:
        raise InputError(
            "directions scan a beam on a harmonic, but this design's beam is on the carrier, "
            "which no delay can steer. Put it on a harmonic, as in `beam: {harmonic: 1}`"
        )
    if beam.shaped:
        raise InputError(
            f"directions scan a pencil or a difference beam; a {beam.shape} beam has a region, "
            "and no direction"
        )
    if study is not None and study.space.switching.kind.fits_qtm:
        raise InputError(
            f"{study.space.switching.strategy} starts every pulse with the period, so it has no "
            "delays to steer with. Use pulse_shifting or staircase"
        )
    if beam.direction is None and beam.shape == "pencil":
        found = model.geometry.beam_towards(model.main_beam(design).peak)
        return replace(beam, direction=found.direction)
    if beam.direction is None and study is None:
        raise InputError("to scan a difference beam, say where its null is now, with --direction")
    return beam


def _beam_towards(chosen: ChosenDesign, direction: Any) -> Beam:
    model = chosen.design.model
    if model.is_planar and isinstance(direction, list | tuple) and len(direction) == 2:
        direction = dict(zip(("theta", "phi"), direction, strict=True))
    keys = {"shape": model.beam.shape, "harmonic": model.beam.harmonic, "direction": direction}
    beam = Beam.from_mapping(keys, model.angles)
    if beam.direction is None or beam.is_planar != model.is_planar:
        raise InputError(
            "each direction of a planar array has two angles, as in --directions "
            "theta=20,phi=0,theta=30,phi=45"
            if model.is_planar
            else "each direction of a linear array is one angle, as in --directions 30,45,60"
        )
    return beam


def _spoiled(scanned: ChosenDesign, chosen: ChosenDesign) -> list[str]:
    """What a direction loses before any quantising."""
    sll, cautions = metric("sll"), []
    if chosen.study and not chosen.other_study:  # `export` checks another study's limits itself.
        cautions = list(unfit_to_build(chosen.study, scanned.before))
    if scanned.before["sll"] > chosen.before["sll"] + _SLL_RISE_DB:
        cause = "a grating lobe of the groups" if chosen.design.model.groups else "a grating lobe"
        if chosen.design.model.element is not None:
            cause += ", or the elements' pattern,"
        cautions.append(
            f"in this design, {cause} raises sll from {sll.format(chosen.before['sll'])} to "
            f"{sll.format(scanned.before['sll'])}"
        )
    return cautions
