"""The rules for the beam and the zones, whose directions must suit the array and each other."""

from contextlib import suppress

from tmaa_pareto.antenna.beams import SHAPED, Beam, harmonic_words
from tmaa_pareto.antenna.geometry.angles import Angles
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.schema.directions import DIRECTION_EXAMPLE, PlanarDirection, PlanarRegion
from tmaa_pareto.study.schema.section import AlreadyRefused, until_refused
from tmaa_pareto.study.schema.sections import BeamSection, Document
from tmaa_pareto.study.schema.zones import zone_words

# What to say of angles that suit the other kind of array, by whether this one is planar.
_OTHER_KIND = {
    True: "a planar array needs two angles: theta from broadside, and phi from x, as in {0}",
    False: "theta and phi are for planar arrays. A linear one has one angle, as in {1}",
}


def beam_faults(study: Document) -> Faults:
    if study.beams and study.beam is not None:
        yield Fault(("beams",), "give beam or beams, not both; list every beam here")
    for key_path, beam in resolving.written_beams(study).items():
        yield from (f.under(*key_path) for f in until_refused(_pattern_faults(study, beam)))


def _pattern_faults(study: Document, beam: BeamSection) -> Faults:
    is_planar = _is_planar(study, isinstance(beam.direction, PlanarDirection))
    if is_planar and beam.shape != "pencil":
        yield Fault(("shape",), f"a planar array has only pencil beams, not {beam.shape}")
        return
    if beam.direction is not None and is_planar != isinstance(beam.direction, PlanarDirection):
        yield Fault(
            ("direction",),
            _OTHER_KIND[is_planar].format(DIRECTION_EXAMPLE, "`direction: 60`"),
        )
        return
    try:
        beam.resolved(study.angles, is_planar)
    except InputError as error:
        keys = (
            ("direction", "region")
            if beam.shape in SHAPED
            else ("region", "transition", "direction")
        )
        given = [key for key in keys if getattr(beam, key) is not None]
        message = str(error).replace("direction must be", "must be")  # The key path names it.
        yield Fault(tuple(given[:1]), message)


def difference_beam_faults(study: Document) -> Faults:
    if resolving.has_mirrored_difference(study) and study.array.symmetric is False:
        yield Fault(
            ("array", "symmetric"),
            "a difference beam needs a symmetric array; leave this out, or make it true",
        )


def zone_faults(study: Document) -> Faults:
    beams: tuple[Beam, ...] = ()
    with suppress(AlreadyRefused, InputError):  # The beam's own faults are listed elsewhere.
        beams = () if any(beam_faults(study)) else resolving.beams(study)
    for index, written in enumerate(study.zones):
        with suppress(AlreadyRefused):
            has_theta = isinstance(written.region, PlanarRegion)
            if (is_planar := _is_planar(study, has_theta)) != has_theta:
                examples = "{theta: [20, 30], phi: [0, 45]}", "[118, 124]"
                yield Fault(("zones", index, "region"), _OTHER_KIND[is_planar].format(*examples))
                continue
            try:
                zone = written.resolved(study.angles)
                for beam in beams:
                    _check_clear_of_beam(zone, beam, study.angles, len(beams) > 1)
            except InputError as error:
                yield Fault(("zones", index, "region"), str(error).removeprefix("region "))


def _check_clear_of_beam(zone: Zone, beam: Beam, angles: Angles, is_one_of_several: bool) -> None:
    if beam.is_planar:
        covers = beam.uv is not None and bool(zone.holds(beam.uv))
    else:
        stated = beam.stated_angles
        covers = bool(stated) and zone.region[0] <= stated[-1] and stated[0] <= zone.region[1]
    if beam.harmonic in zone.harmonics((beam.harmonic,), ()) and covers:
        where = beam.direction_words(angles, both_ways=True)
        where += f", on {harmonic_words(beam.harmonic)}" if beam.harmonic else ""
        remedy = "to keep sidebands out of the beam, say `lines: sidebands`"
        if is_one_of_several:
            remedy = f"in `lines`, list the harmonics to be watched, without {beam.harmonic}"
        raise InputError(
            f"this zone, {zone_words(zone, angles)}, covers the main beam at {where}, so it would "
            f"measure the beam itself. Move it; or, {remedy}"
        )


def _is_planar(study: Document, otherwise: bool) -> bool:
    """A refused or missing layout is taken to be of the kind that suits the rest."""
    with suppress(AlreadyRefused):
        if study.array.is_planar or resolving.element_count(study):
            return study.array.is_planar
    return otherwise
