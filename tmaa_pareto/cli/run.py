"""`tmaa-pareto run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tmaa_pareto.cli.options import PATH, json_option
from tmaa_pareto.cli.output import print_json, say, warn

if TYPE_CHECKING:
    import xarray as xr


@click.command("run", short_help="Search a study's Pareto front, and store it.")
@click.argument("source", metavar="STUDY", type=PATH)
@click.option(
    "-o",
    "--output",
    metavar="FRONT",
    type=PATH,
    help="Where to store the front. Default: <name>.nc.",
)
@click.option(
    "--seed",
    "seeds",
    metavar="N",
    type=int,
    multiple=True,
    help="Run this seed in place of the study's. May be repeated.",
)
@click.option(
    "--evaluations", metavar="N", type=float, help="Each seed's budget, in place of the study's."
)
@click.option("--time-limit", metavar="SECONDS", type=float, help="The same, as a time.")
@click.option(
    "--workers",
    metavar="N",
    type=int,
    help="Cores to use. Default: all. With --scheduler: threads for each seed, default 1.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Spread seeds over this dask cluster.")
@click.option("--baselines", is_flag=True, help="Also run the baselines marked optional.")
@click.option("--force", is_flag=True, help="Replace whatever the output holds.")
@json_option
def command(
    source: Path,
    output: Path | None,
    seeds: tuple[int, ...],
    evaluations: Any,
    time_limit: float | None,
    workers: int | None,
    scheduler: str | None,
    baselines: bool,
    force: bool,
    as_json: bool,
) -> None:
    """Search the Pareto front of STUDY, and store it.

    After an interruption, the same command carries on. Seeds and baselines that the output already
    holds are not run again, and a larger budget carries on from its front. STUDY may be a stored
    front, which is then the default output too.
    """
    from tmaa_pareto.fronts.netcdf import is_netcdf
    from tmaa_pareto.running.output import default_output, refuse_to_replace_study
    from tmaa_pareto.running.progress import Reporter
    from tmaa_pareto.running.runner import Interrupted, Run, study_from

    study, held = study_from(source, list(dict.fromkeys(seeds)) or None, (evaluations, time_limit))
    output = output or (source if is_netcdf(source) else default_output(study.name))
    refuse_to_replace_study(source, output)
    run = Run(Reporter(say, warn, shows_progress=True), workers, scheduler, baselines, force)
    try:
        front = run.execute(study, output, held)
    except Interrupted as stop:
        found = "No feasible design had been found yet"
        if stop.front is not None:
            found = f"{output} holds the front so far, marked as partial"
            _print_result(stop.front, output, as_json)
        say(f"Interrupted. {found}. The same command carries on.")
        raise SystemExit(1) from None
    _print_result(front, output, as_json)


def _print_result(front: "xr.Dataset", output: Path, as_json: bool) -> None:
    from tmaa_pareto.analysis.front.summary import summary
    from tmaa_pareto.cli.summary import print_next_steps, print_summary

    brief = summary(front)
    if as_json:
        print_json({"front": output, **brief})
        return
    print_summary(brief)
    if not brief["partial"]:
        print_next_steps(brief, output)
