"""What `evaluate` and `pick` print about one design: its metrics, its beams and its spectrum."""

from collections.abc import Mapping, Sequence
from typing import Any

from tmaa_pareto.antenna.metrics import FLOOR_DB, METRICS, metric
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.cli.output import column_heading, print_table, print_text

_MOST_UNWANTED = 8  # The spectrum lists every beam's harmonic, and this many others.


def print_metrics(metrics: Mapping[str, float], model: Model) -> None:
    """A line for each metric; but those of single beams are in a table, with a row for each."""
    rows = []
    for name, value in metrics.items():
        entry = metric(name)
        # A switch with states cancels most of its many harmonics, so those are left out.
        is_cancelled = model.switch.states and entry.counted == "harmonics" and value <= FLOOR_DB
        if entry.beam is None and not is_cancelled:
            rows.append((name, entry.number(value), entry.shown_unit, entry.long_name))
    print_table((), rows)
    if model.other_beams:
        print_text("\nEach beam alone. Above, each of these metrics is the worst of the beams'.")
        _print_beams(metrics, model)


def _print_beams(metrics: Mapping[str, float], model: Model) -> None:
    numbers = range(1, len(model.beams) + 1)
    columns = {}
    for entry in METRICS.values():
        values = [metrics.get(entry.of_beam(number).name) for number in numbers]
        if any(value is not None for value in values):
            cells = ["-" if value is None else entry.number(value) for value in values]
            columns[column_heading(entry)] = cells
    harmonics = map(_signed, model.wanted_harmonics)
    rows = zip(numbers, harmonics, *columns.values(), strict=True)
    print_table(["beam", "harmonic", *columns], rows)


def print_spectrum(entries: Sequence[Mapping[str, Any]], model: Model) -> None:
    """The beams' harmonics, and then the strongest of the others."""
    by_harmonic = {entry["harmonic"]: entry for entry in entries}
    roles = dict.fromkeys(model.ignored_harmonics, "ignored")
    for number, harmonic in enumerate(model.wanted_harmonics, start=1):
        roles[harmonic] = f"beam {number}" if model.other_beams else "beam"
    unwanted = [
        entry
        for harmonic, entry in by_harmonic.items()
        if harmonic not in model.wanted_harmonics and entry["direction"] is not None
    ]
    unwanted.sort(key=lambda e: (-round(e["level"], 6), abs(e["harmonic"]), -e["harmonic"]))
    listed = [by_harmonic[harmonic] for harmonic in model.wanted_harmonics]
    listed += unwanted[:_MOST_UNWANTED]
    angles = ["theta", "phi"] if model.is_planar else ["direction"]
    rows = []
    for entry in listed:
        direction = entry["direction"].values() if model.is_planar else [entry["direction"]]
        rows.append(
            [
                _signed(entry["harmonic"]),
                metric("sbl").number(entry["level"]),
                *(f"{round(angle, 1) + 0.0:.1f}" for angle in direction),
                metric("sideband_power").number(entry["power"]),
                roles.get(entry["harmonic"], ""),
            ]
        )
    rest = metric("sideband_power").format(max(100 - sum(entry["power"] for entry in listed), 0))
    print_text(f"\nThe strongest harmonics. All the others hold {rest} of the power.")
    headings = ["harmonic", "peak\n(dB)", *(f"{name}\n(degree)" for name in angles), "power\n(%)"]
    print_table([*headings, ""], rows)


def _signed(harmonic: int) -> str:
    return f"{harmonic:+d}" if harmonic else "0"
