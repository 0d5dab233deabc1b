"""`tmaa-pareto export`."""

import re
from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli.design_options import advice_printed, design_options, read_table_or_fronts
from tmaa_pareto.cli.options import HERTZ, SECONDS, json_option
from tmaa_pareto.cli.output import print_json, print_table, print_text, say, warn
from tmaa_pareto.errors import InputError
from tmaa_pareto.units import parse_number

_LONGEST_RUN = 1024  # The most patterns in a bank.


class _WholeNumbers(click.ParamType):
    """An option's whole numbers, written as 8, as 8,12,16 or as 8..16."""

    name = "whole numbers"

    def convert(self, value: Any, param: Any, ctx: Any) -> list[int]:
        numbers: list[int] = []
        for part in re.split(r"[,\s]+", str(value).strip(", ")):
            match = re.fullmatch(r"(-?[0-9]{1,18})(?:(?:\.\.|-)([0-9]{1,18}))?", part)
            run = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
            if not 0 < len(run) <= _LONGEST_RUN:
                self.fail(
                    f"{part!r} is not a whole number, or a rising run of at most {_LONGEST_RUN} "
                    "of them such as 8..16"
                )
            numbers += run
        return numbers


class _Directions(click.ParamType):
    """Angles, written as 30,45,60; or a planar array's, as theta=20,phi=0,theta=30,phi=45."""

    name = "directions"

    def convert(self, value: Any, param: Any, ctx: Any) -> list[Any]:
        directions: list[Any] = []
        for part in re.split(r"[,;\s]+", re.sub(r"\s*=\s*", "=", str(value).strip(",; "))):
            name, _, text = part.lower().rpartition("=")
            if (angle := parse_number(text)) is None:
                self.fail(
                    f"{part!r} is not an angle. Write 30,45,60, or for a planar array "
                    "theta=20,phi=0,theta=30,phi=45"
                )
            last = directions[-1] if directions else None
            if name and isinstance(last, dict) and name not in last:
                last[name] = angle
            else:
                directions.append({name: angle} if name else angle)
        return directions


@click.command("export")
@click.argument("source", metavar="FRONT|TABLE")
@click.option(
    "--solution",
    type=_WholeNumbers(),
    multiple=True,
    metavar="ID",
    help="The solution to export. Several, as 3,8,21, make one bank.  [default: the knee]",
)
@click.option("--baseline", metavar="NAME", help="Export this baseline's best design.")
@click.option(
    "--directions",
    type=_Directions(),
    multiple=True,
    metavar="DEG",
    help="Scan a beam on a harmonic: a bank with a pattern for each, as 30,45,60. Planar: "
    "theta=20,phi=0,theta=30,phi=45.",
)
@click.option(
    "--levels",
    type=_WholeNumbers(),
    multiple=True,
    metavar="Q",
    help="Levels per period. Several, as 8,16,32 or 8..16, show loss against Q.  "
    "[default: the study's or the design's own, else 16; 64 or more for a sequencer; "
    "or what fits the clock]",
)
@click.option(
    "--round", "rounding", is_flag=True, help="Take the nearest allowed levels; no search."
)
@click.option("--attenuator-bits", type=int, metavar="B", help="Give attenuator codes of B bits.")
@click.option("--attenuator-step", type=float, metavar="DB", help="The attenuator's step in dB.")
@click.option("--amplitude-step", type=float, metavar="A", help="Or its step in amplitude.")
@click.option("--phase-bits", type=int, metavar="B", help="Give phase-shifter codes of B bits.")
@click.option(
    "--phase-step", type=float, metavar="DEG", help="The shifter's step.  [default: 360 / 2^B]"
)
@click.option("--clock", type=HERTZ, metavar="HZ", help="The hardware's clock, such as 100MHz.")
@click.option(
    "--modulation-frequency",
    type=HERTZ,
    metavar="HZ",
    help="Periods a second, such as 1MHz.  [default: the study's]",
)
@click.option(
    "--switching-time",
    type=SECONDS,
    metavar="S",
    help="Warn of pulses too short for this, such as 20ns.  [default: the study's rise_time]",
)
@design_options
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Write a .csv, .json, .h, .mem or .v file. May be repeated.",
)
@json_option
def command(
    source: str,
    solution: tuple[list[int], ...],
    directions: tuple[list[Any], ...],
    levels: tuple[list[int], ...],
    outputs: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Turn a design into QTM codes, and measure what they realise.

    The lattice of Q levels is searched near the design for the smallest worst loss over its
    objectives. Shifted or multiple pulses, and switches with states, get a sequencer.
    """
    from tmaa_pareto.hardware import export

    refusal = "only a design table takes {all}; a front has its study"
    study = options["study"]
    read = read_table_or_fronts([source], options, [".nc", ".yaml", ".yml"], refusal)
    designs = read[0] if isinstance(read, list) else read
    paths = list(dict.fromkeys(outputs))
    for input_path, role in ((study or "", "the study"), (source, "the file being exported")):
        for path in paths:
            if _is_same_file(input_path, path):
                raise InputError(f"{path} is {role}; choose another output")
    options["solution"] = [each for given in solution for each in given] or None
    options["directions"] = [each for given in directions for each in given] or None
    counts = sorted({each for given in levels for each in given})
    if len(counts) > 1:
        say(f"Quantising for {len(counts)} values of Q...")
    with advice_printed(wanted=False):  # The result's own warnings include the advice.
        if len(counts) > 1:
            _report_levels(export(designs, paths or None, levels=counts, **options), as_json)
            return
        result = export(designs, paths or None, levels=counts[0] if counts else None, **options)
    if as_json:
        print_json(result.to_mapping() | {"output": paths[-1] if paths else None, "outputs": paths})
    else:
        _print_export(result, with_codes=not paths)
    if len(result.problems) < len(result.warnings):
        say("Pulses like these are played by a sequencer, not a QTM. The files have all it needs.")
    for warning in result.problems:
        warn(warning)
    if not counts and any(pattern.method != "unchanged" for pattern in result.patterns):
        others = ",".join(map(str, _levels_to_compare(result)))
        say(f"Used {result.levels} levels. To see loss against Q, add --levels {others}")
    for path in paths:
        say(f"Wrote {path}")


def _levels_to_compare(result: Any) -> list[int]:
    """Half and twice the levels that were used, as far as they suit the design and the clock."""
    slots, divider = result.patterns[0].chosen.slots, result.timing and result.timing.divider
    half = max(2, slots, result.levels // 2 // slots * slots)
    return sorted({half, result.levels, result.levels * min(2, divider or 2)})


def _is_same_file(source: str, output: str) -> bool:
    try:
        return Path(source).samefile(output)
    except (OSError, ValueError):
        return False


def _print_export(result: Any, with_codes: bool) -> None:
    from tmaa_pareto.hardware import summary

    for pattern in result.patterns:
        print_text(summary.headline(result, pattern) + "\n")
        print_table(*summary.metric_table(pattern))
        if with_codes:
            print_text()
            print_table(*summary.code_table(result, pattern))
        if result.timing is not None or pattern is not result.patterns[-1]:
            print_text()
    if result.timing is not None:
        print_table((), summary.timing_rows(result))


def _report_levels(exports: Any, as_json: bool) -> None:
    from tmaa_pareto.hardware import summary

    if as_json:
        mappings = [each.to_mapping() for each in exports]
        columns = {key: [each[key] for each in mappings] for key in ("levels", "select_bits")}
        print_json(columns | {"loss": [each.loss for each in exports], "exports": mappings})
    else:
        print_table(*summary.levels_table(exports))
    everywhere = [text for text in exports[0].problems if all(text in e.warnings for e in exports)]
    for warning in everywhere:
        warn(warning)
    for each in exports:
        for warning in each.problems:
            if warning not in everywhere:
                warn(f"at {each.levels} levels, {warning}")
