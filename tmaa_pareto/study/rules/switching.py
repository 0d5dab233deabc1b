"""The rules for the switching strategy, the switches and the tolerances."""

from contextlib import suppress

from tmaa_pareto.antenna.limits import MAX_PULSES
from tmaa_pareto.errors import InputError
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, Faults
from tmaa_pareto.study.rules.groups import listing_faults
from tmaa_pareto.study.schema import limits
from tmaa_pareto.study.schema.quantities import Taper
from tmaa_pareto.study.schema.section import AlreadyRefused
from tmaa_pareto.study.schema.sections import Document
from tmaa_pareto.switching.strategies import STRATEGIES

_OTHER_FREQUENCIES = (
    "The carrier frequency is array.carrier, and the switches' is switching.modulation_frequency"
)


def strategy_key_faults(key: str, study: Document) -> Faults:
    name = study.switching.strategy
    strategies = [
        other for other, kind in STRATEGIES.items() if key in (*kind.required, *kind.optional)
    ]
    if getattr(study.switching, key) is None:
        if key in STRATEGIES[name].required:
            about = type(study.switching).model_fields[key].description
            yield Fault(("switching", key), f"is missing, and {name} needs it. {about}")
    elif name not in strategies:
        yield Fault(("switching", key), f"{name} has no {key}; it is for {', '.join(strategies)}")


def with_carrier_hint(study: Document, fault: Fault) -> Fault:
    """Only npm has modulation rates, so any other study's `frequency` is probably the carrier."""
    with suppress(AlreadyRefused):
        if fault.key_path == ("switching", "frequency") and study.switching.strategy != "npm":
            return Fault(fault.key_path, f"{fault.message}. {_OTHER_FREQUENCIES}")
    return fault


def levels_faults(study: Document) -> Faults:
    name, levels = study.switching.strategy, study.switching.levels
    if not (levels and STRATEGIES[name].repeats_pulses):
        return
    if levels > MAX_PULSES:
        yield Fault(("switching", "levels"), f"the limit for {name} is {MAX_PULSES}, not {levels}")
    elif (slots := levels * resolving.element_count(study)) > limits.MAX_SLOTS:
        yield Fault(
            ("switching", "levels"),
            f"elements times levels is {slots:,}; the limit for {name} is {limits.MAX_SLOTS:,}",
        )


def quantised_taper_faults(study: Document) -> Faults:
    name = study.switching.strategy
    is_quantised = STRATEGIES[name].lowest_level is not None
    if is_quantised and isinstance(study.switching.on_time, Taper):
        yield Fault(
            ("switching", "on_time"),
            f"a taper is off the lattice of {name}, whose on-times are multiples of 1/levels; "
            "taper the amplitude instead, or use vas and export with --levels",
        )


def group_faults(study: Document) -> Faults:
    for fault in listing_faults(study.array, study.switching.groups):
        yield fault.under("switching", "groups")
    middle, is_odd = divmod(resolving.element_count(study), 2)
    shapes = {beam.shape for beam in resolving.written_beams(study).values()}
    is_silent = shapes == {"difference"} and is_odd and not study.array.is_planar
    if is_silent and any(middle in group for group in resolving.groups(study)):
        yield Fault(
            ("switching", "groups"),
            f"a difference beam leaves element {middle + 1}, the middle one, off; take it out",
        )


def leakage_phase_faults(study: Document) -> Faults:
    if study.switching.leakage_phase is not None and study.switching.isolation is None:
        yield Fault(
            ("switching", "leakage_phase"),
            "is the phase of what an open switch lets through, so it needs `isolation`, in dB",
        )


def tolerance_faults(study: Document) -> Faults:
    if (errors := study.tolerances) and not (errors.amplitude or errors.phase or errors.timing):
        yield Fault(
            ("tolerances",),
            "needs an amplitude, a phase or a timing error above 0; for none, leave it out",
        )


def ramp_faults(study: Document, fastest: float) -> Faults:
    try:
        check_ramp_fits(study.switching.rise_time or 0, fastest)
    except InputError as error:
        yield Fault(("switching", "rise_time"), str(error))


def check_ramp_fits(fraction: float, fastest: float) -> None:
    """`fastest` is the highest multiple of the base rate at which an element is switched."""
    if fraction * fastest >= 1:
        raise InputError(
            f"a ramp of {fraction:g} of the base period must be shorter than the period of the "
            f"fastest element, which at {fastest:g} times the base rate is {1 / fastest:.3g}"
        )
