"""The weights for a solution in plain words, as `weights` prints them."""

from collections.abc import Iterator, Mapping

from tmaa_pareto.analysis.comparison.formats import Table
from tmaa_pareto.analysis.weights.cost import Cost
from tmaa_pareto.analysis.weights.exchange import equal_amounts
from tmaa_pareto.analysis.weights.weighting import Weighting
from tmaa_pareto.antenna.metrics import metric

_UNITS = {"1": "", "dB": "in dB", "dBi": "in dBi", "degree": "in degrees", "%": "in per cent"}


def explanation(found: Weighting) -> Iterator[str | Table]:
    """Paragraphs and tables. A cost that can be pasted comes first, and the reasons after it."""
    chosen = f"solution {found.solution}"
    if found.supported:
        yield f"On this front, {chosen} has the lowest value of this cost:"
        yield from _usable_cost(found.cost)
        yield Table("", *found.table())
    elif found.nearest_cost:
        yield (
            f"Solution {found.nearest} is the nearest design to {chosen} that weights can "
            "reach. On this front it has the lowest value of this cost:"
        )
        yield from _usable_cost(found.nearest_cost)
        yield _differences(found)
    if found.winners:
        yield _winners(found)
    if not found.supported:
        yield f"{found.reason} A cost with these targets does reach it:"
        yield _formulas(found.cost)
        yield f"Each target is a value of {chosen}, so on this front only it has a cost of 0."
    if found.exchange_rates:
        rates = "".join(f"\n  {rate}" for rate in found.exchange_rates)
        yield f"Along the front near {chosen}, with any other objectives held:{rates}"
    if found.exchange_notes:
        yield "\n".join(found.exchange_notes)
    yield f"To try a weighted-sum search for {chosen}, add this to the study:"
    yield found.baseline_yaml


def _formulas(cost: Cost) -> str:
    python, matlab = cost.formula("**"), cost.formula("^")
    if python == matlab:
        return f"  cost = {python}"
    return f"  Python:  cost = {python}\n  MATLAB:  cost = {matlab};"


def _usable_cost(cost: Cost) -> Iterator[str]:
    """The formula, the units that it takes, and what its weights mean."""
    yield _formulas(cost)
    sentences = ["Paste it into Python or MATLAB."]
    units = [f"{name} {unit}" for name in cost.names if (unit := _UNITS[metric(name).unit])]
    if units:
        sentences.append(f"It takes {', '.join(units)}.")
    if any(metric(name).is_level for name in cost.names):
        sentences.append("A level below the beam's peak is negative.")
    if not cost.targets and len(cost.names) > 1:
        sentences.append(f"These weights value {equal_amounts(cost.weights)}.")
    yield " ".join(sentences)


def _numbers(values: Mapping[str, float]) -> list[str]:
    return [metric(name).number(value) for name, value in values.items()]


def _differences(found: Weighting) -> Table:
    nearest, rows = found.winners[0].metrics, []
    for name, value in found.metrics.items():
        entry = metric(name)
        change = entry.change(nearest[name] - value) or "the same"
        rows.append([entry.heading, entry.number(value), entry.number(nearest[name]), change])
    headings = ["", f"Solution {found.solution}", f"Solution {found.nearest}", "Which is"]
    return Table("How the two differ:", headings, rows)


def _winners(found: Weighting) -> Table:
    rows = []
    for winner in found.winners:
        change = "none"
        if winner.changed:
            verb = "halved" if winner.factor < 1 else "doubled"
            change = f"{winner.changed} {verb}"
        rows.append([change, str(winner.solution), *_numbers(winner.metrics)])
    headings = ["Weight changed", "Winner", *(metric(name).heading for name in found.metrics)]
    return Table("Which solution wins if you change one weight:", headings, rows)
