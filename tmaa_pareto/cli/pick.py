"""`tmaa-pareto pick`."""

from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli.options import PATH, json_option, where_option
from tmaa_pareto.cli.output import (
    parse_assignments,
    print_json,
    print_text,
    say,
    warn,
)


@click.command("pick", short_help="Choose one design from a front.")
@click.argument("path", metavar="FRONT", type=PATH)
@where_option
@click.option("--best", metavar="METRIC", help="The best in one metric.")
@click.option("--knee", is_flag=True, help="The most even compromise. This is the default.")
@click.option("--near", metavar="M=V,...", help="The nearest to a point, such as sll=-25,sbl=-30.")
@click.option("--weights", metavar="M=W,...", help="The lowest weighted sum, such as sll=2,sbl=1.")
@click.option("--solution", metavar="ID", type=int, help="The solution with this id.")
@click.option("--baseline", metavar="NAME", help="A baseline's best design over its seeds.")
@click.option(
    "-o",
    "--output",
    metavar="TABLE",
    type=PATH,
    help="Write the design: .csv, .json or .xlsx, which `evaluate` and `export` read, or .mat.",
)
@json_option
def command(path: Path, output: Path | None, as_json: bool, **rule: Any) -> None:
    """Choose one design from FRONT, by one rule, among the solutions that pass every --where."""
    from tmaa_pareto.advice.limits import unfit_to_build
    from tmaa_pareto.advice.pulses import short_pulses_in_design
    from tmaa_pareto.analysis.front.data_files import write_picked
    from tmaa_pareto.analysis.front.picking import pick
    from tmaa_pareto.cli.design_summary import print_metrics
    from tmaa_pareto.formats.tables import design_document
    from tmaa_pareto.fronts.file import open_front
    from tmaa_pareto.fronts.schema import design_of, is_partial, metrics_of, origin_of, study_of

    front = open_front(path)
    for name in ("near", "weights"):
        rule[name] = None if rule[name] is None else parse_assignments(rule[name])
    picked = pick(front, **rule)
    study, origin, metrics = study_of(front), origin_of(picked), metrics_of(picked)
    if is_partial(front):
        warn(f"{path} is partial: its run was interrupted, and `run` carries it on")
    for caution in [*unfit_to_build(study, metrics), *short_pulses_in_design(design_of(picked))]:
        warn(caution)
    if output is not None:
        write_picked(picked, output)
        say(f"Wrote {output}.")
        if study.patterns and output.suffix.lower() != ".mat":
            from tmaa_pareto.formats.patterns.held import patterns_name

            name = patterns_name(study.patterns.element.digest)
            say(f"Its element patterns are in {name}. Keep that file beside it.")
    if as_json:
        print_json({"solution": None, **origin, **metrics, **design_document(design_of(picked))})
        return
    print_text(f"{study.name}: " + ", ".join(f"{key} {value}" for key, value in origin.items()))
    print_metrics(metrics, study.model)
