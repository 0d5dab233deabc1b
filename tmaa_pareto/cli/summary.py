"""The summary that ends `run` and `show`."""

from collections.abc import Iterator, Mapping
from typing import Any

from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.cli.output import print_table, print_text, shell_word
from tmaa_pareto.spelling import counted
from tmaa_pareto.study.shortfalls import describe_shortfall


def print_summary(summary: Mapping[str, Any]) -> None:
    headline = f"{summary['name']}: {counted(summary['solutions'], 'solution')}"
    if summary["seeds"]:
        headline += (
            f" from {counted(summary['evaluations'], 'evaluation')} in {summary['seconds']:.1f} s"
            f" ({summary['algorithm']}, {counted(len(summary['seeds']), 'seed')})"
        )
    print_text(headline)
    if summary["partial"]:
        print_text("This front is partial: its run was interrupted.")
    if summary["exact"]:
        print_text("The front is exact: every design was tried.")
    for line in _about_the_search(summary):
        print_text(line)
    print_text()
    _print_ranges(summary)
    lines = [
        *_about_useless_designs(summary),
        *_about_bound(summary),
        *map(_goal_line, summary["goals"]),
    ]
    lines += [_baseline_line(entry, summary["objectives"]) for entry in summary["baselines"]]
    if lines:
        print_text("\n" + "\n".join(lines))


def _about_the_search(summary: Mapping[str, Any]) -> Iterator[str]:
    if files := [f"{name} ({counted(n, 'design')})" for name, n in summary["start"].items()]:
        yield f"It began from {', '.join(files)}."
    if times := summary["carried_on"]:
        yield f"It was carried on {'once' if times == 1 else f'{times} times'}, on a larger budget."
    if not summary["seeds"] or summary["exact"] or summary["partial"]:
        return
    if summary["improving"] is None:
        yield "Whether the search was still improving is not known. A larger budget carries on."
        return
    gain = ""
    if len(summary["objectives"]) > 1:
        gain = f" (hypervolume +{100 * summary['gain']:.1f} % over the last half)"
    if summary["improving"]:
        yield f"The search was still improving{gain}. A larger budget carries on."
    else:
        yield f"The search had levelled off{gain}."


def _print_ranges(summary: Mapping[str, Any]) -> None:
    knee, rows = summary["knee"], []
    for name, ends in summary["ranges"].items():
        entry = metric(name)
        values = [*ends[:: entry.sign], knee[name]]
        rows.append([name, *map(entry.number, values), entry.shown_unit])
    print_table(["objective", "best", "worst", f"knee (solution {knee['solution']})", "unit"], rows)


def _about_useless_designs(summary: Mapping[str, Any]) -> Iterator[str]:
    if not summary["usable"]:
        yield "No solution is a usable beam. Free more of the array, or add constraints."
    elif useless := summary["solutions"] - summary["usable"]:
        yield f"{useless:,} of the solutions are no usable beam. Constraints keep such designs out."
    for solution, flaws in summary["flaws"].items():
        yield f"In solution {solution}, {flaws}."


def _about_bound(summary: Mapping[str, Any]) -> Iterator[str]:
    if bound := summary["bound"]:
        ((name, value),) = bound["at"].items()
        yield (
            f"The best sll (solution {bound['solution']}) is {max(bound['gap'], 0):.2f} dB above "
            f"the proven bound, {bound['sll']:.2f} dB at {name} {metric(name).format(value)} "
            f"({bound['proof']})."
        )


def _goal_line(goal: Mapping[str, Any]) -> str:
    if goal["met"]:
        return f"Goal {goal['name']}: met by solution {goal['solution']}."
    misses = ", ".join(describe_shortfall(*miss) for miss in goal["shortfalls"].items())
    return (
        f"Goal {goal['name']}: missed. The nearest, solution {goal['solution']}, misses {misses}."
    )


def _baseline_line(baseline: Mapping[str, Any], objectives: list[str]) -> str:
    values = ", ".join(f"{n} {metric(n).format(baseline['best'][n])}" for n in objectives)
    caveat = "" if baseline["feasible"] else " (infeasible)"
    seeds = counted(len(baseline["seeds"]), "seed")
    return f"Baseline {baseline['name']}, best of {seeds}: {values}{caveat}."


def print_next_steps(summary: Mapping[str, Any], path: object) -> None:
    """Suggest commands for the first goal that was met, or else for the knee, if it is of use."""
    met = (goal["solution"] for goal in summary["goals"] if goal["met"])
    front, offered = shell_word(path), [*met, summary["knee"]["solution"]]
    print_text(f"\nThe front is in {path}. Next:\n  tmaa-pareto explore {front}")
    solution = next((each for each in offered if str(each) not in summary["flaws"]), None)
    if solution is not None:
        print_text(f"  tmaa-pareto pick {front} --solution {solution} -o design.csv")
        print_text(f"  tmaa-pareto export {front} --solution {solution} -o codes.csv")
