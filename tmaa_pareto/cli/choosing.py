"""`pick`'s rules, for the commands that take one design from a front or a table."""

from pathlib import Path
from typing import Any

from tmaa_pareto.cli import pick
from tmaa_pareto.cli.design_options import read_table_or_fronts
from tmaa_pareto.cli.output import parse_assignments
from tmaa_pareto.errors import InputError

_RULES = ("where", "best", "knee", "near", "weights", "solution", "baseline")
RULE_OPTIONS = tuple(option for option in pick.command.params if option.name in _RULES)


def chosen_design(path: Path, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """A table's Design or the one picked from a front, and which solution that is."""
    from tmaa_pareto.analysis.design.evaluation import design_under
    from tmaa_pareto.analysis.front import picking
    from tmaa_pareto.fronts.schema import origin_of

    refusal = "{first} is for a design table; a front's study settles it"
    read = read_table_or_fronts([path], options, [".nc"], refusal)
    rule = {n: v for n in _RULES if (v := options[n]) is not False and v not in (None, ())}
    if not isinstance(read, list):
        if rule:
            name = next(iter(rule))
            raise InputError(f"--{name} chooses from a front, and {path} is one design")
        return read, dict(read.provenance.origin)
    rule |= {name: parse_assignments(rule[name]) for name in ("near", "weights") if name in rule}
    picked = picking.pick(read[0], **rule)
    if options["carrier"] is None:
        return picked, origin_of(picked)
    return design_under(picked, options["study"], carrier=options["carrier"]), origin_of(picked)
