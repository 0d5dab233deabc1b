"""`tmaa-pareto tolerance`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from tmaa_pareto.cli import plot
from tmaa_pareto.cli.choosing import RULE_OPTIONS, chosen_design
from tmaa_pareto.cli.design_options import advice_printed, design_options
from tmaa_pareto.cli.options import PATH, json_option
from tmaa_pareto.cli.output import print_json, print_table, print_text, say, warn

_WIDEST_LIST = 24  # In characters.
_BORROWED = [
    *RULE_OPTIONS,
    *(option for option in plot.command.params if option.name in ("size", "dpi")),
]


@click.command("tolerance", short_help="Try a design with random errors.", params=_BORROWED)
@click.argument("path", metavar="FRONT|TABLE", type=PATH)
@click.option(
    "--trials", metavar="N", default=2000, show_default=True, help="How many arrays to build."
)
@click.option("--seed", metavar="S", default=1, show_default=True, help="Of the random errors.")
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FIGURE",
    type=PATH,
    help="Draw the pattern with the built arrays' band: .png, .svg, .pdf or .eps. May be repeated.",
)
@design_options
@json_option
def command(
    path: Path, trials: int, seed: int, outputs: tuple[Path, ...], as_json: bool, **options: Any
) -> None:
    """Build one design many times with random errors, and try each switch stuck in each state.

    The errors are the `tolerances` of the front's study, of the table's notes, or of --study. A
    front's design is chosen as by `pick`.
    """
    from tmaa_pareto.analysis.design.tolerance import tolerance

    if outputs:
        from tmaa_pareto.views.charts.built import built_charts
        from tmaa_pareto.views.printing import check_figures, save_figures

        check_figures(outputs, options["size"], options["dpi"])
    chosen, origin = chosen_design(path, options)
    with advice_printed(wanted=False):  # The result's own warnings include the advice.
        result = tolerance(chosen, options["study"], trials=trials, seed=seed)
    if outputs:
        save_figures(built_charts(result), outputs, options["size"], options["dpi"])
    if as_json:
        print_json({"solution": None} | result.to_mapping() | origin)
    else:
        _print_result(result, ", ".join(f"{k} {v}" for k, v in origin.items()) or str(path))
    for warning in result.warnings:
        warn(warning)
    for output in outputs:
        say(f"Wrote {output}.")


def _print_result(result: Any, title: str) -> None:
    from tmaa_pareto.analysis.design.tolerance import errors_text
    from tmaa_pareto.antenna.metrics import metric

    found, errors = result.to_mapping(), errors_text(result.tolerances)
    print_text(f"{title}: {result.trials:,} arrays built with rms errors of {errors}\n")
    rows = []
    for name, built in found["built"].items():
        values = (found["designed"][name], built, found["estimated"].get(f"{name}_built"))
        numbers = ("" if value is None else metric(name).number(value) for value in values)
        rows.append((name, *numbers, metric(name).shown_unit))
    estimate = "estimate" if found["estimated"] else ""
    print_table(("", "designed", f"met by {100 * found['yield']:g} %", estimate, ""), rows)
    if shares := list(_share_rows(found)):
        print_text()
        print_table(("", "met by (%)", "each limit alone"), shares)
    print_text()
    if not result.stuck:
        print_text("No element is switched, so no switch can stick.")
        return
    stuck = []
    for each in result.stuck:
        levels = (metric(name).number(level) for name, level in each.levels.items())
        stuck.append((each.state, _elements(each.elements), *levels, ", ".join(each.worst_for)))
    print_table(("switch stuck", "element", *result.stuck[0].levels, "the worst for"), stuck)


def _elements(behind: tuple[int, ...]) -> str:
    from tmaa_pareto.formats.tables.group_notes import members_text

    text = members_text(behind)
    return text if len(text) <= _WIDEST_LIST else f"{behind[0]} and {len(behind) - 1} more"


def _share_rows(found: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    from tmaa_pareto.antenna.metrics import metric

    def percent(fraction: float) -> str:
        """Rounded down, so that 100 means every one."""
        return f"{int(1000 * fraction + 1e-6) / 10:.1f}"

    named = [(f"goal {goal['name']}", goal) for goal in found["goals"]]
    for title, met in [*named, ("constraints", found["constraints"])]:
        if met:
            alone = (
                f"{name}{'>=' if metric(name).maximised else '<='}{limit:g}: "
                f"{percent(met['shares'][name])} %"
                for name, limit in met["limits"].items()
            )
            yield title, percent(met["share"]), ", ".join(alone)
