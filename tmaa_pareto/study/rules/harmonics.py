"""The rules that tie a switch's states, and the beams' harmonics, to the strategy."""

from tmaa_pareto.antenna.beams import harmonic_words
from tmaa_pareto.study import resolving
from tmaa_pareto.study.faults import Fault, Faults, KeyPath
from tmaa_pareto.study.schema.sections import Document
from tmaa_pareto.switching.strategies import STRATEGIES

# These strategies give each step or slot a state. The rest have only their pulses and their gaps.
_ANY_STATES = [name for name, kind in STRATEGIES.items() if kind.sets_states]


def state_faults(study: Document) -> Faults:
    switching, key_path = study.switching, ("switching", "states")
    name = switching.strategy
    if switching.states is None:
        if name == "staircase":
            yield Fault(
                key_path,
                "is missing, and staircase needs it. Give a count of equal phase steps, such as 4, "
                "or list the states",
            )
    elif name == "npm":
        yield Fault(key_path, "npm has only on/off switches; leave this out, or use pulse_shifting")
    elif name not in _ANY_STATES:
        if (count := len(switching.switch.states)) != 2:
            yield Fault(
                key_path,
                f"{name} takes exactly two states, not {count}: one in its pulses and one between "
                f"them. For more, use {' or '.join(_ANY_STATES)}",
            )
        elif switching.isolation is not None:
            yield Fault(
                ("switching", "isolation"),
                f"with two states, {name} is never off, so nothing leaks. Leave this out, and give "
                "each state's measured phase and loss in `states`",
            )


def npm_beam_faults(study: Document) -> Faults:
    if study.switching.strategy != "npm":
        return
    for key_path, harmonic in _wanted_harmonics(study).items():
        if harmonic:
            yield Fault(
                (*key_path, "harmonic"),
                f"with npm, {harmonic_words(harmonic)} of each element is at a frequency of its "
                "own, so it forms no beam. Use pulse_shifting, or leave the beam on the carrier",
            )


def wanted_harmonic_faults(study: Document) -> Faults:
    first_beam: dict[int, int] = {}
    for number, (key_path, harmonic) in enumerate(_wanted_harmonics(study).items(), start=1):
        if (other := first_beam.setdefault(harmonic, number)) != number:
            yield Fault(
                (*key_path, "harmonic"),
                f"beam {other} is also on {harmonic_words(harmonic)}; give each beam a harmonic of "
                "its own",
            )
    for harmonic in study.ignore_harmonics:
        if harmonic in first_beam:
            yield Fault(
                ("ignore_harmonics",),
                f"{harmonic_words(harmonic)} holds a beam, so it cannot be ignored. Take "
                f"{harmonic} out of this list: sbl never counts a beam's harmonic",
            )


def _wanted_harmonics(study: Document) -> dict[KeyPath, int]:
    beams = resolving.written_beams(study)
    return {key_path: resolving.harmonic_of(study, beam) for key_path, beam in beams.items()}
