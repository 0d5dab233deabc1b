"""`tmaa-pareto weights`."""

import textwrap
from typing import TYPE_CHECKING, Any

import click

from tmaa_pareto.cli.options import json_option
from tmaa_pareto.cli.output import (
    parse_assignments,
    print_json,
    print_table,
    print_text,
    say,
    shell_word,
)

if TYPE_CHECKING:
    from tmaa_pareto.analysis.weights.weighting import Verification, Weighting

_PROSE_WIDTH = 100


@click.command("weights")
@click.argument("path", metavar="FRONT")
@click.option("--solution", type=int, metavar="ID", help="The solution. Default: the knee.")
@click.option(
    "--targets",
    metavar="sll=-20,...",
    help="Weigh these metrics' shortfalls from their targets, as the papers do, not their values.",
)
@click.option(
    "--exponent", type=float, default=2, metavar="P", help="Of each shortfall. Default: 2."
)
@click.option("--relative", is_flag=True, help="Divide each shortfall by its target's size.")
@click.option("--verify", is_flag=True, help="Run a baseline with the weights; say where it lands.")
@json_option
def command(path: str, targets: str | None, verify: bool, as_json: bool, **options: Any) -> None:
    """Give the weighting factors that lead to a solution.

    They are in the metrics' own units. `pick --weights` is the inverse.
    """
    from tmaa_pareto.analysis.front.picking import knee
    from tmaa_pareto.analysis.weights import weights_for
    from tmaa_pareto.fronts.file import open_front

    target_values = None if targets is None else parse_assignments(targets)
    front = open_front(path)
    solution = knee(front) if (given := options.pop("solution")) is None else given
    weighting = weights_for(front, solution, target_values, **options)
    if verify:
        from tmaa_pareto.search.baselines import verifying

        say(f"Running {weighting.algorithm} with these weights...")
        weighting = verifying.verify(front, weighting)
    if as_json:
        print_json(weighting.to_mapping())
        return
    _print_weighting(weighting, path)
    if weighting.verification:
        _print_verification(weighting.verification, solution)


def _print_weighting(weighting: "Weighting", path: str) -> None:
    from tmaa_pareto.analysis.weights.explaining import explanation
    from tmaa_pareto.analysis.weights.weighting import assignments

    for number, part in enumerate(explanation(weighting)):
        if number:
            print_text()
        if isinstance(part, str):
            is_prose = not part.startswith(" ") and "\n" not in part
            print_text(textwrap.fill(part, _PROSE_WIDTH) if is_prose else part)
            continue
        if part.title:
            print_text(f"{part.title}\n")
        print_table(part.headings, part.rows)
    plain = weighting.nearest_cost or weighting.cost
    if not plain.targets:
        command = f"tmaa-pareto pick {shell_word(path)} --weights {assignments(plain.weights)}"
        print_text(f"\nTo pick by the plain weights: {command}")


def _print_verification(found: "Verification", solution: int) -> None:
    from tmaa_pareto.antenna.metrics import metric

    print_text(
        f"\n{found.algorithm}, best of {found.seeds} seeds of {found.evaluations:,} evaluations:\n"
    )
    rows = [
        [metric(name).heading, *map(metric(name).number, (found.solution_metrics[name], value))]
        for name, value in found.metrics.items()
    ]
    rows.append(["Cost", f"{found.solution_cost:.6g}", f"{found.cost:.6g}"])
    print_table(["", f"Solution {solution}", "Baseline"], rows)
    print_text(f"\n{found.verdict}")
