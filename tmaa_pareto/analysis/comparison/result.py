"""A finished comparison, and its tables."""

import json
import math
from dataclasses import asdict, dataclass
from typing import Any

from tmaa_pareto.analysis.comparison.formats import Table, to_csv, to_latex
from tmaa_pareto.analysis.comparison.statistics import Summary
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.errors import InputError
from tmaa_pareto.files import PathLike, as_path, write_text

SIGNIFICANCE = 0.05
_INDICATORS = {"hypervolume": "Hypervolume", "igd_plus": "IGD+"}


@dataclass(frozen=True)
class Entry:
    """One search or baseline, over its seeds."""

    name: str  # The name that the study gives it.
    label: str  # The name, and the file too where two share a name.
    file: str
    kind: str  # "search" or "baseline"
    algorithm: str
    seeds: int
    feasible: int  # The number of seeds that found a feasible design.
    evaluations: float  # The median over the seeds.
    seconds: float
    # The fraction of a baseline's feasible results that its front dominates.
    dominated: float | None
    measures: dict[str, Summary]


@dataclass(frozen=True)
class PairTest:
    measure: str
    first: str
    second: str
    wins: float  # The fraction of pairs of seeds in which `first` is better, ties counting half.
    t: float  # The t statistic of the first method's mean minus the second's.
    welch_p: float
    rank_sum_p: float
    welch_p_holm: float = math.nan
    rank_sum_p_holm: float = math.nan

    @property
    def verdict(self) -> str:
        """Who is better at the 5 % level, after correction."""
        by_rank = self.first if self.wins > 0.5 else self.second
        by_mean = self.first if (self.t > 0) == (self.measure == "hypervolume") else self.second
        ranks_differ = self.rank_sum_p_holm < SIGNIFICANCE
        if self.welch_p_holm < SIGNIFICANCE:
            if not ranks_differ:
                return f"{by_mean} (t-test only)"
            return by_rank if by_rank == by_mean else "the tests disagree"
        return f"{by_rank} (rank-sum only)" if ranks_differ else "not shown"


@dataclass(frozen=True)
class SharedScale:
    """The values that hypervolume and IGD+ take as 0 and as 1, for these files."""

    files: tuple[str, ...]
    best: dict[str, float]
    worst: dict[str, float]

    def __str__(self) -> str:
        ranges = (
            f"{name} {metric(name).number(best)} to {metric(name).format(self.worst[name])}"
            for name, best in self.best.items()
        )
        return f"Scale of hypervolume and IGD+ for {', '.join(self.files)}: {'; '.join(ranges)}."


@dataclass(frozen=True, repr=False)
class Comparison:
    """Searches and baselines side by side. `notes` says what limits the conclusions."""

    entries: tuple[Entry, ...]
    tests: tuple[PairTest, ...]
    scales: tuple[SharedScale, ...]
    notes: tuple[str, ...]

    def to_mapping(self) -> dict[str, Any]:
        """Plain data, with None where there is no number."""
        return _plain(
            {
                "entries": [asdict(entry) for entry in self.entries],
                "tests": [asdict(test) | {"better": test.verdict} for test in self.tests],
                "scales": [asdict(scale) for scale in self.scales],
                "notes": self.notes,
            }
        )

    def save(self, path: PathLike) -> None:
        """Write a .csv, .tex or .json file."""
        formats = {
            ".csv": lambda: to_csv(self.to_mapping(), self.remarks()),
            ".tex": lambda: to_latex(self.tables(), self.remarks()),
            ".json": lambda: json.dumps(self.to_mapping(), indent=2) + "\n",
        }
        if (suffix := as_path(path).suffix.lower()) not in formats:
            endings = ", ".join(formats)
            raise InputError(f"cannot write {path}: a comparison ends in one of {endings}")
        # A file's name, which labels its entries, may not be Unicode.
        write_text(path, formats[suffix]().encode("utf-8", "replace").decode())

    def tables(self) -> list[Table]:
        tables = [self._effort(), self._results(), self._tests()]
        return [table for table in tables if table.rows]

    def remarks(self) -> list[str]:
        return [*map(str, self.scales), *self.notes]

    def __repr__(self) -> str:
        import pandas as pd

        parts = [
            f"{title}\n{pd.DataFrame(rows, columns=headings).to_string(index=False)}"
            for title, headings, rows in self.tables()
        ]
        return "\n\n".join([*parts, "\n".join(self.remarks())])

    def _effort(self) -> Table:
        headings = ["Name", "Kind", "Algorithm", "Seeds", "Evaluations", "Seconds", "Dominated"]
        rows = [
            [
                *(entry.label, entry.kind, entry.algorithm, str(entry.seeds)),
                _number(entry.evaluations, ".0f"),
                _number(entry.seconds, ".2f"),
                _number(entry.dominated, ".0%"),
            ]
            for entry in self.entries
        ]
        title = "Effort of the median seed, and the share of results that the front dominates"
        return Table(title, headings, rows)

    def _results(self) -> Table:
        keys = dict.fromkeys(key for entry in self.entries for key in entry.measures)
        rows = []
        for key in sorted(keys, key=lambda key: key.startswith("cost")):
            heading, style = _heading_and_style(key)
            for entry in self.entries:
                if summary := entry.measures.get(key):
                    figures = (summary.best, summary.median, summary.std)
                    rows.append([heading, entry.label, *(_number(f, style) for f in figures)])
        headings = ["Measure", "Name", "Best", "Median", "Std dev"]
        return Table(
            "Results over seeds; for a front, of its best solution in each", headings, rows
        )

    def _tests(self) -> Table:
        rows = [
            [
                *(_heading_and_style(test.measure)[0], test.first, test.second),
                _number(test.t, ".2f"),
                _number(test.welch_p_holm, ".2g"),
                _number(test.rank_sum_p_holm, ".2g"),
                test.verdict,
            ]
            for test in self.tests
        ]
        headings = ["Measure", "First", "Second", "t", "Welch p", "Rank-sum p", "Better"]
        return Table("Two-sided tests at the 5 % level, with Holm's correction", headings, rows)


def _heading_and_style(measure: str) -> tuple[str, str]:
    if measure in _INDICATORS:
        return _INDICATORS[measure], ".4f"
    if measure.startswith("cost"):
        return "C" + measure[1:], ".5g"
    return metric(measure).heading, f".{max(2, metric(measure).decimals)}f"


def _number(value: float | None, style: str) -> str:
    return "-" if value is None or not math.isfinite(value) else format(value + 0.0, style)


def _plain(value: Any) -> Any:
    if isinstance(value, Summary):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
