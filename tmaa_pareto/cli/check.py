"""`tmaa-pareto check`."""

from typing import TYPE_CHECKING

import click

from tmaa_pareto.cli.options import json_option
from tmaa_pareto.cli.output import print_json, print_table, print_text, warn
from tmaa_pareto.spelling import counted

if TYPE_CHECKING:
    from tmaa_pareto.search.checking import FreeQuantity, PlannedRun, StudyCheck
    from tmaa_pareto.study import Study

_UNITS = {"phase": " degrees", "spacing": " wavelengths"}
_OWN_VARIABLES = {
    "bit": "a bit for each slot of the period",
    "code": "a state for each slot of the period",
    "share": "each subsection's share of the on-time",
    "place": "each pulse's place in its subsection",
}


def _print_schema(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from tmaa_pareto.study.schema.json_schema import json_schema

        print_json(json_schema())
        context.exit()


@click.command("check")
@click.argument("path", metavar="STUDY")
@json_option
@click.option(
    "--schema",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_schema,
    help="Print the JSON Schema of study files, for an editor, and exit.",
)
def command(path: str, as_json: bool) -> None:
    """Validate a study, and say what a run would do.

    Lists what is free and how large the job is, and warns of what looks unwise.
    """
    from tmaa_pareto.study import load_study

    study = load_study(path)  # This precedes the slow imports, so that a refusal is quick.
    from tmaa_pareto.search.checking import check

    checked = check(study)
    if as_json:
        print_json(checked.to_mapping())
    else:
        print_text(f"{path} is valid.\n")
        print_table((), [*_problem_rows(study), *_size_rows(checked)])
    for warning in checked.warnings:
        warn(warning)


def _listed(heading: str, entries: list[str]) -> list[tuple[str, str]]:
    return [(heading if index == 0 else "", entry) for index, entry in enumerate(entries)]


def _limits(limits: dict[str, float]) -> str:
    from tmaa_pareto.antenna.metrics import metric

    return ", ".join(
        f"{name} {'>=' if metric(name).maximised else '<='} {limit:g}"
        for name, limit in limits.items()
    )


def _problem_rows(study: "Study") -> list[tuple[str, str]]:
    from tmaa_pareto.units import FREQUENCY

    carrier, levels = study.array.carrier, study.switching.levels
    in_levels = f", {counted(levels, 'level')}" if levels else ""
    ignored = _signed(study.ignore_harmonics)
    return [
        ("Name", study.name),
        *_listed("Array", _array_words(study)),
        *_listed("Carrier", [FREQUENCY.text(carrier)] if carrier else []),
        *_listed("Element", _element_words(study)),
        ("Switching", study.switching.strategy + in_levels),
        *_listed("States", _state_words(study)),
        *_listed("Groups", _group_words(study)),
        *_listed("Switch", _switch_words(study)),
        *_listed("Tolerances", _tolerance_words(study)),
        *_listed("Beams" if study.model.other_beams else "Beam", _beam_words(study)),
        *_listed("Zones", _zone_words(study)),
        (
            "Harmonics",
            f"{study.harmonics}, ignoring {ignored}" if ignored else str(study.harmonics),
        ),
        ("Objectives", ", ".join(study.objectives)),
        ("Constraints", _limits(study.constraints) or "none"),
        *_listed("Goals", [f"{goal.name}: {_limits(goal.limits)}" for goal in study.goals]),
    ]


def _array_words(study: "Study") -> list[str]:
    import numpy as np

    array = study.space.array
    symmetry = ", symmetric" if study.array.symmetric else ""
    if not array.is_planar:
        ends = (float(side.sum()) for side in (array.spacing.low, array.spacing.highest))
        return [f"{array.elements} elements over {_lengths(study, ' to ', 6, *ends)}{symmetry}"]
    extent = np.ptp(array.coordinates(array.spacing.low), axis=0)
    size = _lengths(study, " by ", 4, *extent.tolist())
    words = [f"{array.elements} elements in a plane, over {size}{symmetry}"]
    if grid := study.array.grid:
        words.append(
            f"{grid.lattice} grid of {counted(grid.columns, 'column')} and "
            f"{counted(grid.rows, 'row')}, spaced {_lengths(study, ' by ', 4, *grid.pitch)}"
        )
        if grid.outline == "circle":
            words.append(f"cut to a circle {_lengths(study, '', 4, grid.diameter)} across")
        elif array.elements < grid.columns * grid.rows:
            words.append("every second row is one element short, for the symmetry")
    if rings := study.array.rings:
        counts = ", ".join(map(str, rings.counts))
        words.append(f"rings of {counts}, out to {_lengths(study, '', 4, rings.radii[-1])}")
    return words


def _lengths(study: "Study", word: str, digits: int, *wavelengths: float) -> str:
    from tmaa_pareto.units import in_millimetres

    texts = [f"{length:.{digits}g}" for length in wavelengths]
    if word == " to ":
        texts = list(dict.fromkeys(texts))
    real = in_millimetres(study.array.carrier, *wavelengths).replace(" to ", word)
    return f"{word.join(texts)} wavelengths{real}"


def _group_words(study: "Study") -> list[str]:
    if (written := study.switching.groups) is None:
        return []
    elements = study.space.array.elements
    count = len(set(study.model.switches(elements).tolist()))
    named = f"{written}: " if isinstance(written, str) else ""
    return [f"{named}{count} {'switches' if count > 1 else 'switch'} for {elements} elements"]


def _signed(harmonics: tuple[int, ...]) -> str:
    return ", ".join(f"{harmonic:+d}" if harmonic else "0" for harmonic in harmonics)


def _beam_words(study: "Study") -> list[str]:
    from tmaa_pareto.antenna.beams import harmonic_words

    words = []
    for number, beam in enumerate(study.beams, start=1):
        where = beam.direction_words(study.angles, both_ways=True)
        where = f"over {where}, transition {beam.transition:g}" if beam.region else f"at {where}"
        if study.model.has_switched_beams:
            where += f", on {harmonic_words(beam.harmonic)}"
        label = f"beam{number}: " if study.model.other_beams else ""
        words.append(f"{label}{beam.shape} {where}")
    return words


def _state_words(study: "Study") -> list[str]:
    states = study.model.switch.states
    if isinstance(study.switching.states, int):
        switching = study.space.switching
        order = ", falling" if switching.is_falling and switching.strategy == "staircase" else ""
        return [f"{len(states)} equal steps of {states[1].phase:g} degrees{order}"]
    return [
        f"{number}: {phase:g} degrees" + (f", loss {loss:g} dB" if loss else "")
        for number, (phase, loss) in enumerate(states)
    ]


def _element_words(study: "Study") -> list[str]:
    if study.patterns:
        count = study.patterns.element.patterns
        kind = "one pattern for all" if count == 1 else f"{count} embedded patterns"
        return [kind, *(f"{name}: {fact}" for name, fact in study.patterns.facts.items())]
    if study.element:
        return [f"cos^{study.element.cosine:g} of the angle from broadside, and nothing behind"]
    return []


def _switch_words(study: "Study") -> list[str]:
    from tmaa_pareto.study.schema.imperfections import duration
    from tmaa_pareto.units import FREQUENCY

    switch, hertz, words = study.model.switch, study.model.modulation_frequency, []
    if switch.isolation is not None:
        words.append(
            f"isolation {switch.isolation:g} dB, leaking at {switch.leakage_phase:g} degrees"
        )
    if switch.rise_time:
        in_time = f" ({duration(switch.rise_time / hertz)})" if hertz else ""
        words.append(f"rise time {switch.rise_time:g} of the period{in_time}")
    return words + ([f"modulated at {FREQUENCY.text(hertz)}"] if hertz else [])


def _tolerance_words(study: "Study") -> list[str]:
    if (errors := study.model.tolerances) is None:
        return []
    units = {"amplitude": "dB", "phase": "degrees", "timing": "of the period"}
    sizes = [
        f"{key} {size:g} {unit}" for key, unit in units.items() if (size := getattr(errors, key))
    ]
    return [f"{', '.join(sizes)} (rms); yield {100 * errors.required_yield:g} %"]


def _zone_words(study: "Study") -> list[str]:
    from tmaa_pareto.study.schema.zones import zone_words

    watched = {"beam": "the carrier", "sidebands": "the sidebands", "all": "carrier and sidebands"}
    if study.model.has_beam_off_carrier:
        watched |= {"beam": "the wanted harmonics", "all": "wanted harmonics and sidebands"}
    angles, words = study.angles, []
    for number, zone in enumerate(study.model.zones, start=1):
        if isinstance(zone.lines, str):
            lines = watched[zone.lines]
        else:
            lines = f"{'harmonics' if len(zone.lines) > 1 else 'harmonic'} {_signed(zone.lines)}"
        where = zone_words(zone, angles) if zone.phi else angles.both_ways(*sorted({*zone.region}))
        words.append(f"zone{number}: {lines} at {where}")
    return words


def _size_rows(checked: "StudyCheck") -> list[tuple[str, str]]:
    size = counted(checked.variables, "variable")
    if (digits := checked.log10_combinations) is not None:
        count = counted(round(10**digits), "combination") if digits < 9 else None
        size += f", {count or f'about 10^{digits:.0f} combinations'}"
    return [
        *_listed("Free", [_freedom(free, checked.study) for free in checked.free] or ["nothing"]),
        ("Size", size),
        ("Search", _budget(checked.search)),
        *_listed("Start", list(checked.study.search.start or ())),
        *_listed("Baselines", list(map(_budget, checked.baselines))),
    ]


def _freedom(free: "FreeQuantity", study: "Study") -> str:
    from tmaa_pareto.units import in_millimetres

    carrier = study.array.carrier if free.name == "spacing" else None
    span = f"{free.name}, {free.low:g} to {free.high:g}{_UNITS.get(free.name, '')}"
    span += in_millimetres(carrier, free.low, free.high)
    if free.step:
        span += f" in steps of {free.step:g}{in_millimetres(carrier, free.step)}"
    return f"{_OWN_VARIABLES.get(free.name, span)} ({counted(free.variables, 'variable')})"


def _budget(run: "PlannedRun") -> str:
    ends = [counted(run.evaluations, "evaluation")] if run.evaluations else []
    ends += [f"{run.time_limit:g} s"] if run.time_limit else []
    name = run.name if run.name == run.algorithm else f"{run.name} ({run.algorithm})"
    when = "; only with --baselines" if run.optional else ""
    return f"{name}: {counted(run.seeds, 'seed')} of up to {' or '.join(ends)}{when}"
